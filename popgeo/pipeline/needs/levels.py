"""What households, ages and flows share: the levels of a scenario, and their long tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popgeo.model.arrays import Floats, Objects, Years
from popgeo.model.results import Results
from popgeo.model.trajectories import Paths, by_own_methods
from popgeo.pipeline.people.sums import Sums


@dataclass(frozen=True)
class Levels:
    """One scenario's people, by its own method."""

    places: Paths
    sums: list[tuple[Paths, Sums]]  # the committees, then the study
    sectors: Paths | None
    city: int | None  # the row of the place whose served people the sectors share

    def parts(self, sums: Sums) -> tuple[np.ndarray, np.ndarray, Floats]:
        """Each sum and place that meet, with the part of the place's people in it, by year."""
        places = self.places
        urban = share(np.nan_to_num(places.population.get("urban", 0)), places.total)
        whole, place = np.nonzero(sums.weights + sums.urban_weights)
        moved = (sums.urban_weights - sums.weights)[whole, place, None]
        return whole, place, sums.weights[whole, place, None] + moved * urban[place]

    def summed(self, sums: Sums, values: Floats, at: slice | np.ndarray = slice(None)) -> Floats:
        """Add what goes with all of a place's people: places × years (those `at`) × anything."""
        added = np.tensordot(sums.weights, values, 1)
        if (moved := sums.urban_weights - sums.weights).any() and "urban" in self.places.population:
            urban = share(np.nan_to_num(self.places.population["urban"]), self.places.total)
            added += np.tensordot(moved, (values.T * urban[:, at].T).T, 1)
        return added


def levels_of(results: Results) -> Iterator[Levels]:
    own = by_own_methods(results.paths)
    for places in (paths for paths in own if paths.level == "place"):
        others = {p.level: p for p in own if p.scenario == places.scenario}
        sums = [(others["study"], Sums.of_study(results.title, len(places.ids)))]
        if "committee" in others and results.membership is not None:
            sums.insert(
                0, (others["committee"], Sums.of_committees(results.membership, places.ids))
            )
        city = np.flatnonzero(places.ids == results.zoned_place)
        yield Levels(places, sums, others.get("sector"), int(city[0]) if len(city) else None)


def plan_years(results: Results, years: Years) -> Years:
    return years[years >= (results.study.first_year or 0)]


def share(part: ArrayLike, whole: ArrayLike, otherwise: float = 0) -> Floats:
    whole = np.asarray(whole)
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), otherwise)


def long_rows(paths: Paths, years: Years, columns: Mapping[str, ArrayLike]) -> pd.DataFrame:
    """A row for each unit and each of `years`, from columns that broadcast to units × years."""
    shape = (len(paths.ids), len(years))
    unit = np.arange(shape[0]).repeat(shape[1])
    labels: dict[str, Sequence[str] | Objects] = {
        "level": [paths.level],
        "id": paths.ids,
        "name": paths.names,
        "scenario": [paths.scenario],
    }
    return pd.DataFrame(
        {
            name: pd.array(list(texts), dtype="str").take(unit if len(texts) > 1 else 0 * unit)
            for name, texts in labels.items()
        }
        | {"year": np.tile(years, shape[0])}
        | {name: np.broadcast_to(values, shape).ravel() for name, values in columns.items()}
    )


def rows_of(table: pd.DataFrame, paths: Paths) -> np.ndarray:
    level, scenario = np.asarray(table["level"]), np.asarray(table["scenario"])
    return np.flatnonzero((level == paths.level) & (scenario == paths.scenario))


def grid(table: pd.DataFrame, paths: Paths, name: str) -> Floats:
    """A column of `long_rows`, as units × years again."""
    values: Floats = table[name].to_numpy(np.float64)[rows_of(table, paths)]
    return values.reshape(len(paths.ids), -1)
