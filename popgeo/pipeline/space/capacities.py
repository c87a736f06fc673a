"""The space half of a run: capacity, and the people and flows of each sector."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from popgeo.land.capacity.coherence import coherence
from popgeo.land.capacity.saturation import Capacity, capacity
from popgeo.language.log import Log
from popgeo.language.text import Text
from popgeo.model.results import Layer, Results
from popgeo.model.study import Study
from popgeo.model.trajectories import Paths, by_own_methods
from popgeo.pipeline.inputs.loading import Inputs
from popgeo.pipeline.needs.design import design_tables
from popgeo.pipeline.people.scenarios import scenarios_of
from popgeo.pipeline.space.scenarios import announce_idle_settings
from popgeo.pipeline.space.sectors import (
    Plan,
    city_population,
    differences,
    observed_sectors,
    plan,
    sector_counts,
)


def capacities_of(study: Study, inputs: Inputs, log: Log) -> dict[str, Capacity]:
    """Each scenario's capacity. Those that keep the study's polygons share one overlay."""
    if inputs.zoning is None:
        return {}
    base = capacity(inputs.zoning, log, sectors=inputs.sectors, exclusions=inputs.exclusions)
    capacities = dict.fromkeys(scenarios_of(study), base)
    for name, zoning in inputs.scenario_zonings.items():
        own = Log(on_progress=log.on_progress)
        capacities[name] = base.under(zoning, own)
        _pass_on(own, name, log)
        if _hold_the_same(base, capacities[name]):
            log.warn('Scenario "{name}" changes no Ps and no street length.', name=name)
    return capacities


def _hold_the_same(one: Capacity, other: Capacity) -> bool:
    pairs = [(one.sectors, other.sectors), (one.classes, other.classes)]
    (a, b), (c, d) = ([t[["saturation", "street_m"]].fillna(0) for t in pair] for pair in pairs)
    return np.allclose(a, b, rtol=1e-9) and np.allclose(c.sum(), d.sum(), rtol=1e-9)


def with_sectors(
    results: Results, inputs: Inputs, capacities: Mapping[str, Capacity], log: Log
) -> Results:
    announce_idle_settings(results, log)
    plans: dict[str, Plan] = {}
    if capacities:
        mapped = capacities[results.scenario]
        city = results.mapped("place")
        last_census = 0 if city is None else int(city.years[0])
        counts = sector_counts(results.study.sectors, inputs, mapped, last_census, log)
        plans = _plans(results, inputs, capacities, counts, log)
        results = _with_capacity(results, mapped, plans.get(results.scenario), counts, log)
        results = replace(
            results,
            paths=_with_plans(results, plans),
            differences=differences(capacities, plans, results.scenario),
            unplaced_from={
                name: year
                for name, p in plans.items()
                if (year := p.allocation.unplaced_from) is not None
            },
        )
    if section := results.study.design:
        design, flows = design_tables(section, results, plans, capacities, log)
        results = replace(results, design=design, flows=flows)
    return results


def _plans(
    results: Results,
    inputs: Inputs,
    capacities: Mapping[str, Capacity],
    counts: pd.DataFrame | None,
    log: Log,
) -> dict[str, Plan]:
    place = results.zoned_place
    cities = [paths for paths in by_own_methods(results.paths) if paths.level == "place"]
    if place is None or not cities:
        return {}
    if counts is None and inputs.census:
        sectors = capacities[results.scenario].sectors
        if len(sectors) > 1:
            # Sharing an existing city by capacity alone would invent where its people live.
            tell = log.warn if results.study.design else log.remark
            tell(
                Text(
                    "No population was shared among the sectors. For that, give today's in "
                    "[sectors] census or tracts."
                )
            )
            return {}
        today = city_population(cities[0], place)[0]
        counts = pd.DataFrame(
            {"id": sectors["id"], "year": cities[0].years[0], "population": today}
        )
    plans = {}
    for city in cities:
        own = log if city.scenario == results.scenario else Log()
        plans[city.scenario] = plan(city, place, capacities[city.scenario], counts, own)
        _pass_on(own, city.scenario, log)
    return plans


def _with_plans(results: Results, plans: Mapping[str, Plan]) -> list[Paths]:
    """Sectors follow the places that they were shared from."""
    every = []
    for paths in results.paths:
        every.append(paths)
        planned = plans.get(paths.scenario)
        if planned and paths.level == "study" and paths.method == planned.city.method:
            every.append(planned.paths)
    return every


def _with_capacity(
    results: Results, mapped: Capacity, planned: Plan | None, counts: pd.DataFrame | None, log: Log
) -> Results:
    sectors, observed = mapped.sectors, list(results.observed)
    if counts is not None:
        observed.append(observed_sectors(counts, sectors, results.scenario))
    if planned:
        table = planned.allocation.table.set_index("id")
        sectors = sectors.join(
            table[table.columns.difference(sectors.columns, sort=False)], on="id"
        )
    elif counts is not None:
        present = observed[-1].total[:, -1]
        room = sectors["saturation"] - present
        sectors = sectors.assign(
            present=present, remaining=room.clip(lower=0), over_saturation=room < 0
        )
    densities = coherence(
        mapped.sectors,
        sectors["present"].to_numpy() if "present" in sectors else None,
        planned.allocation.population[:, -1] if planned else None,
        log,
    )
    layers = {
        "zones": Layer(mapped.zones, mapped.zone_attributes),
        "sectors": Layer(sectors, mapped.sector_attributes),
    }
    return replace(
        results,
        layers={**results.layers, **layers},
        observed=observed,
        capacity=mapped.table,
        classes=mapped.classes,
        land_account=mapped.account,
        coherence=densities,
    )


def _pass_on(own: Log, scenario: str, log: Log) -> None:
    for warning in [text for text in own.warnings if text not in log.warnings]:
        log.warn('Scenario "{name}": {warning}', name=scenario, warning=warning)
