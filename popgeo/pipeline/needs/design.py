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
from popgeo.model.trajectories import Paths, by_own_methods
from popgeo.needs.flows import flows
from popgeo.pipeline.people.sums import Sums

_NEARLY_ALL = 0.99


def sums_at(level: str, places: Paths, results: Results) -> Sums:
    if level == "committee" and results.membership is not None:
        return Sums.of_committees(results.membership, places.ids)
    return Sums.of_study(results.title, len(places.ids))


def design_tables(
    section: DesignSection,
    results: Results,
    capacities: Mapping[str, Capacity],
    log: Log,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The design table and the flows, from each scenario's own method."""
    tables = []
    plans = {paths.scenario: paths for paths in results.paths if paths.level == "sector"}
    for level in by_own_methods(results.paths):
        if level.level == "place":
            places, of_places = level, np.full(len(level.ids), np.nan)
            if level.scenario in capacities:
                of_city = _street_of_city(level.scenario, plans, capacities, log)
                of_places[level.ids == results.zoned_place] = of_city
            tables.append(_at_stages(section, level, level.served_high, of_places))
        elif level.level != "sector" and len(places.ids) > 1:
            weights = sums_at(level.level, places, results).served_weights(places.is_split)
            known = weights @ np.isfinite(of_places) > 0
            street_m = np.where(known, weights @ np.nan_to_num(of_places), np.nan)
            tables.append(_at_stages(section, level, level.served_high, street_m))
    for name, sectors in plans.items():
        street_m = np.full(len(sectors.ids), np.nan)
        if name in capacities:
            street_m = np.append(capacities[name].sectors["street_m"].to_numpy(np.float64), 0.0)
        tables.append(_at_stages(section, sectors, sectors.served_high, street_m))

    design = pd.concat(tables, ignore_index=True)
    _announce(section, design, log)
    people, street = design["design_population"].to_numpy(), design["street_m"].fillna(0).to_numpy()
    return design, design[["level", "id", "scenario", "year"]].assign(
        population=people, **flows(people, street, section)
    )


def _announce(section: DesignSection, design: pd.DataFrame, log: Log) -> None:
    streets = design["street_m"]
    if "infiltration" in section.model_fields_set and not streets.any():
        log.warn("[design] infiltration has no effect, since no length of street is known.")
    elif streets.isna().any() and section.infiltration:
        log.warn(
            "Where the street length is unknown, sewage flows have no infiltration. Sums have "
            "that of the members whose length is known."
        )
    if section.margin == "upper" and np.allclose(design["design_population"], design["projected"]):
        log.warn(
            '[design] margin = "upper" has no effect: at every stage, the upper bound is the '
            "projection itself."
        )


def _street_of_city(
    scenario: str, plans: Mapping[str, Paths], capacities: Mapping[str, Capacity], log: Log
) -> float:
    """That of its sectors where it has them, so that their flows add up to its own."""
    capacity = capacities[scenario]
    zoned_m = float(capacity.zones["street_m"].sum(min_count=1))
    street_m = capacity.sectors["street_m"].sum(min_count=1) if scenario in plans else zoned_m
    if street_m < _NEARLY_ALL * zoned_m:
        log.warn(
            "The city's sewage has the infiltration of its sectors' {inside:,.1f} km of street, "
            "not of the whole zoning's {zoned:,.1f} km. Add sectors for the rest of the city.",
            inside=street_m / 1000,
            zoned=zoned_m / 1000,
        )
    return float(street_m)


def _stages(section: DesignSection, years: Years) -> Years:
    if section.stages:
        return np.intersect1d(section.stages, years)
    return np.union1d(years[1:][years[1:] % 10 == 0], years[-1:])


def _at_stages(
    section: DesignSection, paths: Paths, high: Population | None, street_m: Floats
) -> pd.DataFrame:
    stages = _stages(section, paths.years)
    at = np.isin(paths.years, stages)
    projected = paths.served[:, at]
    if section.margin != "upper":
        people = projected * (1 + section.margin)
    elif high is not None and not np.isnan(high[:, at]).any():
        people = np.maximum(high[:, at], projected)
    else:
        raise InputError(
            '[design] margin = "upper" needs an interval, and "{method}" has none in scenario '
            '"{scenario}". Give the margin as a fraction, such as 0.10.',
            method=paths.method,
            scenario=paths.scenario,
        )
    return pd.DataFrame(
        {
            "level": paths.level,
            "id": np.repeat(paths.ids, len(stages)),
            "name": np.repeat(paths.names, len(stages)),
            "scenario": paths.scenario,
            "year": np.tile(stages, len(paths.ids)),
            "projected": projected.ravel(),
            "design_population": people.ravel(),
            "street_m": np.repeat(street_m, len(stages)),
        }
    )
