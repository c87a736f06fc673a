"""Derive the intervals: who is hard to forecast, each method's band, and what moves together."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.optimize import bisect, minimize

from popgeo.growth.auto.adjacency import Adjacency
from popgeo.growth.auto.method import auto
from popgeo.growth.auto.model import DECADE, Band, Calendar, Correlations, Errors, Model, Shared
from popgeo.growth.boundaries import false_falls
from popgeo.growth.forecast import Forecast, Settings
from popgeo.growth.methods import forecast, needs_region
from popgeo.growth.panel import Panel
from popgeo.growth.uncertainty.backtest import NO_CHANGE, no_change
from popgeo.growth.uncertainty.error_scale import error_scale, traits, with_size
from popgeo.growth.uncertainty.intervals import lean_of, projected_change, reach, sum_bounds
from popgeo.language.log import Log
from popgeo.model.arrays import Floats, Mask, Years
from scripts.calibration.censuses import Censuses, Trial
from scripts.calibration.shared import derive_shared

SITUATIONS = ("total", "urban", "rural")
_TAIL = 0.1
_ROUNDING = 1e-3  # of the loss's corner, so that it has a gradient everywhere
_START = (0.1, 0.1, 0.0, 0.0, 1.0)  # where the search for a band begins
_EXPONENTS = (0.5, 1.5)  # from errors that add up at random, to ones that feed on themselves
_UNCHANGED = "unchanged"  # these places are calmer than the rest, which no user's table shows


@dataclass(frozen=True)
class Record:
    """One method's errors: a value per place and later census."""

    error: Floats  # ln(observed / projected)
    change: Floats  # ln(projected / last census)
    base: Years
    target: Years
    traits: Mapping[str, Floats]
    calendar: Calendar

    def exposure(self, calming: float) -> Floats:
        years = np.array(self.calendar.censuses)
        between = self.calendar.exposure(years, years, calming)
        return between[years.searchsorted(self.base), years.searchsorted(self.target)]


def project(trial: Trial, method: str, settings: Settings, model: Model) -> Forecast:
    past, horizon = trial.past, int(trial.later.years[-1])
    years = np.arange(past.years[-1], horizon + 1)
    if method == "auto":
        return auto(past, years, settings, Log(), model=model, errors=None)
    if method == NO_CHANGE:
        return no_change(past, years)
    if needs_region(method):
        settings = replace(settings, regions=pd.Series(past.states, index=past.ids))
    return forecast(past, horizon, method, settings, Log())


def derive_errors(
    censuses: Censuses,
    model: Model,
    methods: Iterable[str],
    situations: Sequence[str] = SITUATIONS,
) -> Errors:
    """The scales come from `auto`'s errors and serve every method; each has its own band.

    The calendar and the bands' lean are fitted knowing how the country went, so these records
    hardly show the error that all places share. It is derived apart, and added to every band.
    """
    trials = censuses.trials()
    of_auto = [project(trial, "auto", censuses.settings, model) for trial in trials]
    neighbours = censuses.settings.neighbours
    known = [traits(t.past, model.calendar, false_falls(t.past, neighbours)) for t in trials]
    scales, calming = {}, None
    for situation in situations:  # the total comes first, and settles the calming
        record = _record(trials, known, of_auto, situation, model)
        scales[situation], calming = _fit_scale(record, calming)
    assert calming is not None
    bands: dict[str, dict[str, Band]] = {}
    for method in dict.fromkeys(["auto", *methods]):
        forecasts = of_auto
        if method != "auto":
            forecasts = [project(trial, method, censuses.settings, model) for trial in trials]
        bands[method] = {
            situation: _fit_band(
                _record(trials, known, forecasts, situation, model),
                scales[situation],
                calming,
                bands["auto"][situation] if method != "auto" else None,
            )
            for situation in situations
            if situation in forecasts[0].population
        }
    for scale in scales.values():
        del scale[_UNCHANGED]
    return Errors(
        model.calendar, calming, scales, bands, Correlations(0, 0, 0), derive_shared(censuses)
    )


def derive_correlations(censuses: Censuses, model: Model, errors: Errors) -> Correlations:
    """From the sums of microregions and of states, in every decade on constant boundaries."""
    settings, cases = censuses.settings, []
    for trial in censuses.constant_trials() or [censuses.enumerated_trial()]:
        result = at_years(project(trial, "auto", settings, model), trial.later.years[:1])
        result = replace(result, population={"total": result.population["total"]})
        for regions in (censuses.microregions, None):
            cases.append((trial.past, result, *sums_of(trial, regions)))
    past = cases[0][0]
    degree = len(Adjacency.among(past.ids, settings.neighbours).place) / len(past)
    unshared = replace(errors, shared=Shared(0, 0, 0, 0, 0))

    def squared_reach(state: float, neighbours: float) -> Floats:
        """Down and up × sums."""
        trying, found = replace(unshared, correlations=Correlations(state, neighbours, degree)), []
        for past, result, weights, _ in cases:
            bounds = sum_bounds(past, result, settings, weights, errors=trying)
            central = weights @ result.population["total"][:, -1]
            found.append(np.log(np.array([side["total"][:, -1] for side in bounds]) / central) ** 2)
        return np.hstack(found)

    # A sum's variance is linear in the correlations, so three trials give every other.
    alone = squared_reach(0, 0)
    of_state, of_neighbours = squared_reach(1, 0) - alone, squared_reach(0, 1) - alone
    missed = np.hstack([np.log(w @ r.population["total"][:, -1] / seen) for _, r, w, seen in cases])
    weight = np.hstack([np.full(len(seen), 1 / len(seen)) for *_, seen in cases])

    def loss(values: Floats) -> float:
        down, up = np.sqrt(alone + values[0] * of_state + values[1] * of_neighbours)
        return float(weight @ _loss(missed - down, missed + up))

    fitted = minimize(loss, [0.1, 0.1], method="Nelder-Mead", bounds=[(0, 0.5)] * 2, tol=1e-5)
    return Correlations(float(fitted.x[0]), float(fitted.x[1]), degree)


def sums_of(trial: Trial, regions: "pd.Series[str] | None") -> tuple[Floats, Floats]:
    """The scored members of each region, and what they counted at the next census."""
    weights = membership(trial.past, regions) * trial.scored
    weights = weights[weights.any(axis=1)]
    return weights, weights[:, trial.scored] @ trial.observed()[:, 0]


def membership(panel: Panel, regions: "pd.Series[str] | None") -> Floats:
    """Regions × places; by default the states."""
    region = pd.factorize(panel.states if regions is None else regions[panel.ids].to_numpy())[0]
    return (region == np.arange(region.max() + 1)[:, None]).astype(np.float64)


def at_years(result: Forecast, years: Years) -> Forecast:
    """The first year and these."""
    kept = np.concatenate([[0], years - result.years[0]])
    population = {name: people[:, kept] for name, people in result.population.items()}
    return replace(result, years=result.years[kept], population=population)


def _record(
    trials: Sequence[Trial],
    known: Sequence[Mapping[str, Floats]],
    forecasts: Sequence[Forecast],
    situation: str,
    model: Model,
) -> Record:
    parts = []
    for trial, of_trial, result in zip(trials, known, forecasts, strict=True):
        people = at_years(result, trial.later.years).population[situation]
        observed = getattr(trial.later, situation)
        usable: Mask = trial.scored[:, None] & (people[:, 1:] >= 1) & (observed > 0)
        place, census = np.nonzero(usable)
        of_places = with_size(of_trial, people[:, 0], situation)
        columns = {
            "error": np.log(observed[usable] / people[:, 1:][usable]),
            "change": projected_change(people)[:, 1:][usable],
            "base": trial.past.years[-1],
            "target": trial.later.years[census],
            _UNCHANGED: float(trial.unchanged_only),
        }
        parts.append(pd.DataFrame(columns | {name: v[place] for name, v in of_places.items()}))
    every = {str(name): column.to_numpy() for name, column in pd.concat(parts).items()}
    error, change, base, target = map(every.pop, ("error", "change", "base", "target"))
    return Record(error, change, base, target, every, model.calendar)


def _fit_scale(record: Record, calming: float | None) -> tuple[dict[str, float], float]:
    """The weight of each trait, and the calming unless it is given."""
    design = np.column_stack(list(record.traits.values()))

    def loss(values: Floats) -> float:
        band, exposure = Band(*values[:5]), record.exposure(values[5] / DECADE)
        return _band_loss(record, band, np.exp(design @ values[6:]) * exposure**band.exponent)

    per_decade = (-1, 1) if calming is None else (calming * DECADE,) * 2
    bounds = [*_bounds(None), per_decade, *[(-2, 2)] * len(record.traits)]
    fitted = _minimise(loss, [*_START, *np.zeros(1 + len(record.traits))], bounds)
    return dict(zip(record.traits, fitted[6:], strict=True)), fitted[5] / DECADE


def _fit_band(
    record: Record, weights: Mapping[str, float], calming: float, of_auto: Band | None
) -> Band:
    scale, exposure = error_scale(record.traits, weights), record.exposure(calming)

    def loss(values: Floats) -> float:
        band = Band(*values)
        return _band_loss(record, band, scale * exposure**band.exponent)

    band = Band(*_minimise(loss, _START, _bounds(of_auto)))
    scatter, lean = scale * exposure**band.exponent, lean_of(record.change, band)

    # Stretching a leaning interval to hold its projection adds coverage, which is taken back.
    def narrowed(factor: float) -> Band:
        return replace(band, below=factor * band.below, above=factor * band.above)

    def excess_coverage(factor: float) -> float:
        low, high = reach(narrowed(factor), scatter, 0 * scatter, lean)
        return float(np.mean((low <= record.error) & (record.error <= high)) - (1 - 2 * _TAIL))

    return narrowed(float(bisect(excess_coverage, 0.01, 2, xtol=1e-4)))


def _bounds(of_auto: Band | None) -> list[tuple[float, float]]:
    """Auto does not lean, as its bias in one decade is no guide to the next.

    The others do, but however much of their error that explains, chance remains.
    """
    if of_auto is None:
        return [(0.01, 2), (0.01, 2), (0, 0), (0, 0), _EXPONENTS]
    return [(of_auto.below / 2, 2), (of_auto.above / 2, 2), (0, 2), (0, 2), _EXPONENTS]


def _band_loss(record: Record, band: Band, scatter: Floats) -> float:
    missed = lean_of(record.change, band) - record.error
    loss = _loss(missed - band.below * scatter, missed + band.above * scatter)
    return float(np.mean(loss * DECADE / (record.target - record.base)))


def _loss(low: Floats, high: Floats) -> Floats:
    """The pinball loss of bounds measured from the outcome: least with a tenth beyond each."""
    distance = np.sqrt(low**2 + _ROUNDING**2) + np.sqrt(high**2 + _ROUNDING**2)
    return np.asarray(100 * (distance / 2 + (0.5 - _TAIL) * (low - high)))


def _minimise(
    loss: Callable[[Floats], float], start: Sequence[float], bounds: Sequence[tuple[float, float]]
) -> list[float]:
    return [float(v) for v in minimize(loss, np.array(start), method="L-BFGS-B", bounds=bounds).x]
