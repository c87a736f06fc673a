"""Brazil's cohort ratios, and how much of a place's own to add, from 2000 and 2010 to 2022."""

from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from popgeo.model.arrays import Floats, Mask
from popgeo.needs.ages import (
    KNOTS,
    AgeModel,
    Counted,
    Era,
    cohorts,
    expected_cohorts,
    over_ages,
    project_ages,
    single_years,
)
from scripts.needs.counts import CENSUSES, Counts

_CURVES = ["moving", "small_town", "own_past", "own_shape", "only_shape"]
_UNITS = np.repeat([1, 0.01, 1, 1, 1], len(KNOTS))
_HALF_TRUST = 50.0
_STEP = 0.02
_PENALTY = 0.02  # on a curve's bends, against the squared misses of all places


def eras_of(counts: Counts) -> dict[int, Era]:
    """Of the places that are in all three censuses. The first borrows the next one's rates."""
    brazil = counts.ages[counts.has_2000].sum(axis=0)
    rates = [_rates(brazil[at - 1], brazil[at], CENSUSES[at] - CENSUSES[at - 1]) for at in (1, 2)]
    return {
        year: Era((pyramid / pyramid.sum()).tolist(), own.tolist())
        for year, pyramid, own in zip(CENSUSES, brazil, [rates[0], *rates], strict=True)
    }


def _rates(earlier: Floats, later: Floats, gap: int) -> Floats:
    before = single_years(earlier[None])
    found = cohorts(before, single_years(later[None]), gap)[1]

    def misses(values: Floats) -> Floats:
        rates = values.reshape(2, -1)
        expected = expected_cohorts(before, over_ages(rates.tolist()), gap)
        return np.append(np.log(expected / found), 4 * np.diff(rates[:, :-2]))

    return least_squares(misses, np.zeros(2 * len(KNOTS))).x.reshape(2, -1)


def ages_in_2022(counts: Counts, model: AgeModel, people: Floats, *, with_past: bool) -> Floats:
    """From 2010, given each place's people in 2022."""
    totals = np.geomspace(counts.people[:, 1], people, 13, axis=1)
    counted = counts.counted(2010, with_past=with_past)
    return project_ages(counted, totals, np.array([2022]), model)[:, 0]


class Fit:
    """Gauss-Newton on the projection itself. Its slopes are costly, so subsets share them."""

    def __init__(self, counts: Counts) -> None:
        self.counts = counts
        self.values = np.append(np.zeros(len(_UNITS)), [0.5, 0.0])
        eras, everyone = eras_of(counts), np.ones(len(counts.codes), dtype=bool)
        for _ in range(2):
            here = self._misses(self.values, eras, everyone)
            steps = self.values + _STEP * np.eye(len(self.values))
            moved = [self._misses(step, eras, everyone) - here for step in steps]
            self.slopes = np.stack(moved, axis=-1, dtype=np.float32) / _STEP
            self.values = self._solved(eras, everyone)

    def on(self, rows: Mask) -> AgeModel:
        """The model that these places alone give."""
        eras = eras_of(self.counts.take(rows))
        return _model(self._solved(eras, rows), eras)

    def _solved(self, eras: dict[int, Era], rows: Mask) -> Floats:
        slopes = self.slopes[rows].reshape(-1, len(self.values))
        bends = np.kron(np.eye(len(_CURVES)), np.diff(np.eye(len(KNOTS)), axis=0))
        penalty = np.pad(_PENALTY * bends.T @ bends, (0, 2))
        # Only the differences between ages matter in the first two curves.
        penalty += 1e-3 * np.eye(len(penalty))
        normal, values = slopes.T @ slopes + penalty, self.values
        for _ in range(3):
            misses = self._misses(values, eras, rows).ravel().astype(np.float32)
            values = values - np.linalg.solve(normal, slopes.T @ misses + penalty @ values)
        return values

    def _misses(self, values: Floats, eras: dict[int, Era], rows: Mask) -> Floats:
        """In roots of shares. Every third place stands for those with a single census."""
        counts = self.counts.take(rows)
        ages = counts.ages.copy()
        ages[np.flatnonzero(rows) % 3 == 0, 0] = np.nan
        people = counts.people[:, 2]
        found = ages_in_2022(
            replace(counts, ages=ages), _model(values, eras), people, with_past=True
        )
        misses = (np.sqrt(found) - np.sqrt(ages[:, 2])) / np.sqrt(people)[:, None, None]
        return np.asarray(misses / (1 + (misses / 0.03) ** 2) ** 0.25)


def _model(values: Floats, eras: dict[int, Era]) -> AgeModel:
    curves = (values[:-2] * _UNITS).reshape(len(_CURVES), -1).tolist()
    return AgeModel(eras, *curves, _HALF_TRUST, *values[-2:].tolist(), 0.0, 0.0)


def with_long_run(model: AgeModel, states: Floats) -> AgeModel:
    """The falls of fertility and mortality that best follow IBGE's states from 2022 to 2070."""
    years = np.arange(2030, 2071, 10)

    def misses(values: Floats) -> Floats:
        trial = replace(model, fertility_fall=values[0], longevity=values[1] / 10)
        found, given = of_states(trial, states, years), states[:, years - 2000]
        return np.ravel((np.sqrt(found) - np.sqrt(given)) / np.sqrt(given.sum()))

    fall, longevity = least_squares(misses, [0.1, 0.1], diff_step=0.02).x.tolist()
    return replace(model, fertility_fall=fall, longevity=longevity / 10)


def of_states(model: AgeModel, states: Floats, years: np.ndarray) -> Floats:
    counted = Counted(2022, states[:, 22], states[:, 10], np.full(len(states), 2010))
    return project_ages(counted, states[:, 22:].sum(axis=(2, 3)), years, model)
