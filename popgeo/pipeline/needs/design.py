"""Design population and flows at each stage, for every level."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from popgeo.land.capacity.saturation import Capacity
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.model.arrays import Floats, Population, Years
from popgeo.model.results import Results
from popgeo.model.study import DesignSection
from popgeo.model.trajectories import Paths, by_own_methods, find_paths
from popgeo.needs.flows import design_population, flows
from popgeo.pipeline.people.sums import Sums
from popgeo.pipeline.space.sectors import Plan, urban_or_total

_NEARLY_ALL = 0.99
_DESIGN_COLUMNS = [
    "level",
    "id",
    "name",
    "scenario",
    "year",
    "projected",
    "design_population",
    "street_m",
]


def served(level: Paths, results: Results) -> Population:
    """The urban people. A sum also takes everyone in those of its places that have no split."""
    people = urban_or_total(level.population, level.population)
    if level.level not in ("study", "committee") or "urban" not in level.population:
        return people
    places = find_paths(results.paths, "place", level.scenario, level.method)
    assert places is not None
    sums = Sums.of_study("", len(places.ids))
    if level.level == "committee" and results.membership is not None:
        sums = Sums.of_committees(results.membership, places.ids)
    rural = sums.weights @ np.nan_to_num(places.population["rural"])
    return np.where(np.isnan(level.population["urban"]), level.total - rural, people)


def design_tables(
    section: DesignSection,
    results: Results,
    plans: Mapping[str, Plan],
    capacities: Mapping[str, Capacity],
    log: Log,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The design table and the flows, from each scenario's own method."""
    paths = [level for level in by_own_methods(results.paths) if level.level != "sector"]
    one_place = all(len(level.ids) == 1 for level in paths if level.level == "place")
    tables = []
    for level in paths:
        if one_place and level.level != "place":
            continue
        street_m = np.full(len(level.ids), np.nan)
        if level.scenario in capacities:
            street_m[level.ids == results.zoned_place] = _street_of_city(
                level.scenario, plans, capacities, log
            )
        people, high = served(level, results), None
        if level.high:
            unserved = urban_or_total(level.population, level.population) - people
            high = urban_or_total(level.high, level.population) - unserved
        tables.append(_at_stages(section, level, people, high, street_m))
    for plan in plans.values():
        high = plan.at_upper_bound() if section.margin == "upper" else None
        street_m = np.append(plan.capacity.sectors["street_m"].to_numpy(np.float64), 0.0)
        sectors = plan.paths
        tables.append(_at_stages(section, sectors, sectors.total, high, street_m))

    design = pd.concat(tables, ignore_index=True)
    if design["street_m"].isna().any() and section.infiltration:
        log.warn(
            "Where there is no zoning, the street length is unknown, so sewage flows have no "
            "infiltration."
        )
    people, street = (
        design[name].fillna(0).to_numpy() for name in ("design_population", "street_m")
    )
    flow_table = design[["level", "id", "scenario", "year"]].assign(
        population=people, **flows(people, street, section)
    )
    return design[_DESIGN_COLUMNS], flow_table


def _street_of_city(
    scenario: str, plans: Mapping[str, Plan], capacities: Mapping[str, Capacity], log: Log
) -> float:
    """That of its sectors where it has them, so that their flows add up to its own."""
    capacity = capacities[scenario]
    zoned_m = float(capacity.zones["street_m"].sum())
    street_m = float(capacity.sectors["street_m"].sum()) if scenario in plans else zoned_m
    if street_m < _NEARLY_ALL * zoned_m:
        log.warn(
            "The city's sewage has the infiltration of its sectors' {inside:,.1f} km of street, "
            "not of the whole zoning's {zoned:,.1f} km. Add sectors for the rest of the city.",
            inside=street_m / 1000,
            zoned=zoned_m / 1000,
        )
    return street_m


def _stages(section: DesignSection, years: Years) -> Years:
    if section.stages:
        return np.intersect1d(section.stages, years)
    return np.union1d(years[1:][years[1:] % 10 == 0], years[-1:])


def _at_stages(
    section: DesignSection,
    paths: Paths,
    people: Population,
    high: Population | None,
    street_m: Floats,
) -> pd.DataFrame:
    stages = _stages(section, paths.years)
    at = np.isin(paths.years, stages)
    if section.margin == "upper" and (high is None or np.isnan(high[:, at]).any()):
        raise InputError(
            '[design] margin = "upper" needs an interval, and "{method}" has none in scenario '
            '"{scenario}". Give the margin as a fraction, such as 0.10.',
            method=paths.method,
            scenario=paths.scenario,
        )
    projected = people[:, at].ravel()
    upper = None if high is None else high[:, at].ravel()
    return pd.DataFrame(
        {
            "level": paths.level,
            "id": np.repeat(paths.ids, len(stages)),
            "name": np.repeat(paths.names, len(stages)),
            "scenario": paths.scenario,
            "year": np.tile(stages, len(paths.ids)),
            "projected": projected,
            "design_population": design_population(projected, upper, section),
            "street_m": np.repeat(street_m, len(stages)),
        }
    )
