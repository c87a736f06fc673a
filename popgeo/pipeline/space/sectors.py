"""From a city's projection and its zoning to the people of each sector."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from popgeo.land.capacity.saturation import Capacity
from popgeo.land.sectors.allocation import Allocation, allocate
from popgeo.land.sectors.tracts import sector_population
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.model.arrays import Floats, Population
from popgeo.model.labels import suggestion
from popgeo.model.study import SectorsSection
from popgeo.model.trajectories import BASE, UNPLACED, Paths
from popgeo.pipeline.inputs.loading import Inputs
from popgeo.pipeline.inputs.naming import match_sectors
from popgeo.read.gis.layers import find_field

_NO_COUNTS = pd.DataFrame({"id": pd.Series(dtype="str"), "year": 0, "population": 0.0})
# Below this part of the zoning's Ps, the sectors are plainly not the whole city.
_WHOLE_CITY = 0.95


@dataclass(frozen=True)
class Plan:
    """One scenario's city, shared among its sectors."""

    city: Paths
    place: str
    capacity: Capacity
    counts: pd.DataFrame
    allocation: Allocation

    @property
    def paths(self) -> Paths:
        sectors = self.capacity.sectors
        return Paths(
            "sector",
            self.city.scenario,
            self.city.method,
            np.append(sectors["id"].to_numpy(object), UNPLACED),
            np.append(sectors["name"].to_numpy(object), UNPLACED),
            self.city.years,
            {"total": _with_unplaced(self.allocation)},
        )

    def at_upper_bound(self) -> Population | None:
        """The sectors if the city reaches the top of its interval: a design case, not theirs."""
        city = self.city.served_high[_row(self.city, self.place)]
        if np.isnan(city).any():
            return None
        return _with_unplaced(
            allocate(city, self.city.years, self.capacity.sectors, self.counts, Log())
        )


def city_population(city: Paths, place: str) -> Floats:
    return np.asarray(city.served[_row(city, place)])


def plan(
    city: Paths, place: str, capacity: Capacity, counts: pd.DataFrame | None, log: Log
) -> Plan:
    sectors, people = capacity.sectors, city_population(city, place)
    if (sectors["id"] == UNPLACED).any():
        raise InputError('A sector cannot have the id "{id}". Rename it in the layer.', id=UNPLACED)
    covered = sectors["saturation"].sum() / max(capacity.zones["saturation"].sum(), 1)
    if len(sectors) > 1 and covered < _WHOLE_CITY:
        log.warn(
            "The sectors hold only {covered:.0%} of the zoning's saturation population, yet the "
            "whole urban population is shared among them. Add sectors for the rest of the city.",
            covered=covered,
        )
    counts = _NO_COUNTS if counts is None else counts
    return Plan(city, place, capacity, counts, allocate(people, city.years, sectors, counts, log))


def sector_counts(
    section: SectorsSection | None, inputs: Inputs, capacity: Capacity, last_census: int, log: Log
) -> pd.DataFrame | None:
    """Each sector's counted people (id, year, population), from a table or from tracts."""
    if section and section.tracts and inputs.tracts:
        tracts = inputs.tracts
        code = section.tracts.id_field
        people = sector_population(
            tracts.layer,
            tracts.field,
            capacity.sectors,
            capacity.zones,
            log,
            where=tracts.where,
            id_field=code and find_field(tracts.layer, code, where=tracts.where),
        )
        year = last_census if section.tracts.year is None else section.tracts.year
        return pd.DataFrame({"id": people.index, "year": year, "population": people.to_numpy()})
    if section and section.census and inputs.sector_census is not None:
        return match_sector_census(inputs.sector_census, capacity.sectors, section.census.file.name)
    return None


def match_sector_census(counts: pd.DataFrame, sectors: pd.DataFrame, where: str) -> pd.DataFrame:
    labels = counts["id"].unique()
    id_of_name = dict(sectors.drop_duplicates("name", keep=False)[["name", "id"]].to_numpy())
    by_name = {text: id_of_name[name] for text, name in match_sectors(labels, id_of_name).items()}
    found = by_name | match_sectors(labels, sectors["id"])
    if strangers := [text for text in labels if text not in found]:
        raise InputError(
            "{file}: these rows are not sectors of the layer: {names}.{hint} Correct or remove "
            "them.",
            file=where,
            names=listing(strangers),
            hint=suggestion(strangers[0], sectors["id"][~sectors["id"].isin(list(found.values()))]),
        )
    matched = counts.assign(id=counts["id"].map(found))
    if len(uncounted := sectors["id"][~sectors["id"].isin(matched["id"])]):
        raise InputError(
            "{file}: these sectors have no population: {names}. Add a row for each, with 0 where "
            "nobody lives.",
            file=where,
            names=listing(uncounted),
        )
    if len(twice := matched["id"][matched.duplicated(["id", "year"])]):
        raise InputError(
            "{file}: these sectors are there under two spellings: {names}. Keep one row for each.",
            file=where,
            names=listing(twice.unique()),
        )
    return matched


def observed_sectors(counts: pd.DataFrame, sectors: pd.DataFrame, scenario: str) -> Paths:
    wide = counts.pivot(index="id", columns="year", values="population").reindex(sectors["id"])
    ids, names = sectors["id"].to_numpy(object), sectors["name"].to_numpy(object)
    years, people = wide.columns.to_numpy(np.int64), wide.to_numpy(np.float64)
    return Paths("sector", scenario, "census", ids, names, years, {"total": people})


def differences(
    capacities: Mapping[str, Capacity], plans: Mapping[str, Plan], mapped: str = BASE
) -> pd.DataFrame | None:
    """Each other scenario's sectors at the horizon, less those of the mapped one."""

    def at_horizon(scenario: str) -> pd.DataFrame:
        sectors = pd.DataFrame(capacities[scenario].sectors[["id", "name", "saturation"]])
        people = plans[scenario].allocation.population[:, -1] if scenario in plans else np.nan
        return sectors.assign(population=people).set_index("id")

    base = at_horizon(mapped)
    tables = []
    for scenario in capacities:
        if scenario != mapped:
            other = at_horizon(scenario)
            change = other[["saturation", "population"]] - base[["saturation", "population"]]
            tables.append(
                other.join(change.add_suffix("_difference")).reset_index().assign(scenario=scenario)
            )
    columns = [
        "scenario",
        "id",
        "name",
        "saturation",
        "saturation_difference",
        "population",
        "population_difference",
    ]
    return pd.concat(tables, ignore_index=True)[columns] if tables else None


def _row(city: Paths, place: str) -> int:
    return int(np.flatnonzero(city.ids == place)[0])


def _with_unplaced(allocation: Allocation) -> Population:
    return np.vstack([allocation.population, allocation.unplaced])
