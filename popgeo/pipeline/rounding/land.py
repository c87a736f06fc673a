"""Whole people for zones and sectors: they add up, and none passes its Ps."""

from dataclasses import replace

import numpy as np
import pandas as pd

from popgeo.model.arrays import Floats, Integers, Population
from popgeo.model.results import Results
from popgeo.model.trajectories import Paths
from popgeo.pipeline.rounding.apportion import apportion

_SAME = 1e-6  # people


def whole_capacity(results: Results) -> Results:
    """The total first, then its sectors, then each sector's classes."""
    if results.capacity is None or results.classes is None:
        return results
    layers = dict(results.layers)
    sectors, zones = layers["sectors"].features, layers["zones"].features
    of_sector = _together(sectors["saturation"])
    sector_of_row = pd.Index(sectors["id"]).get_indexer(pd.Index(results.capacity["sector"]))
    of_row = _within(results.capacity["saturation"], sector_of_row, of_sector)
    capacity = results.capacity.assign(saturation=of_row)

    classes = results.classes
    class_of_zone = pd.Index(classes["class"]).get_indexer(pd.Index(zones["class"]))
    if np.isclose(classes["saturation"].sum(), sectors["saturation"].sum(), rtol=1e-9):
        of_class = (
            capacity.groupby("class")["saturation"]
            .sum()
            .reindex(classes["class"], fill_value=0)
            .to_numpy()
        )
    else:
        of_class = _together(classes["saturation"])
    # A class's rows were rounded sector by sector, so its zones may have a few people to make up.
    stretch = of_class / np.maximum(classes["saturation"].to_numpy(), _SAME)
    of_zone = _within(zones["saturation"] * stretch[class_of_zone], class_of_zone, of_class)

    sectors = sectors.assign(saturation=of_sector)
    if "present" in sectors:
        present = _together(sectors["present"])
        sectors = sectors.assign(present=present, remaining=np.maximum(of_sector - present, 0))
    layers["sectors"] = replace(layers["sectors"], features=sectors)
    layers["zones"] = replace(layers["zones"], features=zones.assign(saturation=of_zone))
    return replace(
        results, capacity=capacity, classes=classes.assign(saturation=of_class), layers=layers
    )


def whole_sectors(paths: Paths, city: Floats, results: Results) -> Population:
    """A full sector shows its printed Ps, and the sectors and the unplaced add up to `city`."""
    exact = _saturation(results, paths.scenario)[:, None]
    ceiling = _together(exact[:, 0])[:, None]
    people, unplaced = paths.total[:-1], paths.total[-1]
    full, over = np.abs(people - exact) < _SAME, people >= exact + _SAME
    people = np.where(full, ceiling, np.where(over, people, np.minimum(people, ceiling)))

    # What rounding left over goes to the unplaced if there are any, else where there is room.
    has_unplaced = unplaced > _SAME
    gap = city - people.sum(axis=0)
    room = np.maximum(ceiling - people, 0)
    filled = np.where(has_unplaced, 0, np.clip(gap, 0, room.sum(axis=0)))
    yielding = np.where(full, 0, people)
    yielding = np.where(yielding.sum(axis=0) >= -gap, yielding, people)
    people = people + _spread(filled, room) + _spread(np.minimum(gap, 0), yielding)
    rows = np.vstack([people, np.maximum(city - people.sum(axis=0), 0)])
    return apportion(rows, np.zeros(len(rows), dtype=np.int64), city[None])


def whole_differences(results: Results) -> Results:
    """Differences of the printed numbers. The sectors' paths are whole already."""
    if results.differences is None:
        return results
    last = {p.scenario: p.total[:-1, -1] for p in results.paths if p.level == "sector"}
    base_saturation = _together(_saturation(results, results.scenario))
    tables = []
    for scenario, rows in results.differences.groupby("scenario", sort=False):
        saturation, people = _together(rows["saturation"]), last.get(str(scenario), np.nan)
        tables.append(
            rows.assign(
                saturation=saturation,
                saturation_difference=saturation - base_saturation,
                population=people,
                population_difference=people - last.get(results.scenario, np.nan),
            )
        )
    return replace(results, differences=pd.concat(tables))


def _saturation(results: Results, scenario: str) -> Floats:
    sectors = results.layers["sectors"].features
    if scenario != results.scenario and results.differences is not None:
        sectors = results.differences[results.differences["scenario"] == scenario]
    return np.asarray(sectors["saturation"], dtype=np.float64)


def _spread(amount: Floats, weights: Population) -> Population:
    return np.asarray(amount * weights / np.maximum(weights.sum(axis=0), _SAME))


def _together(people: "pd.Series[float] | Floats") -> Floats:
    return _within(people, np.zeros(len(people), dtype=np.int64), None)


def _within(
    people: "pd.Series[float] | Floats", groups: Integers, targets: Floats | None
) -> Floats:
    values = np.asarray(people, dtype=np.float64)
    return np.where(np.isnan(values), np.nan, apportion(np.nan_to_num(values), groups, targets))
