"""The sectors, and the people counted in them."""

from collections.abc import Collection

import geopandas as gpd
import numpy as np
import pandas as pd

from popgeo.land.capacity.saturation import Capacity
from popgeo.land.geometry.fields import attributes
from popgeo.land.sectors.counts import Counts
from popgeo.land.sectors.tracts import sector_population
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.model.labels import suggestion
from popgeo.model.results import Layer
from popgeo.model.study import SectorsSection
from popgeo.model.trajectories import Paths
from popgeo.pipeline.inputs.loading import Inputs
from popgeo.pipeline.inputs.naming import match_sectors
from popgeo.read.gis.layers import find_field
from popgeo.read.places.mesh import SIRGAS_2000


def sector_layer(inputs: Inputs, capacity: Capacity | None, log: Log) -> Layer | None:
    if capacity:
        return Layer(capacity.sectors, capacity.sector_attributes)
    if inputs.sectors:
        units = inputs.sectors.units(log)
        return Layer(units.features(), attributes(inputs.sectors.layer, units.rows))
    if (table := inputs.sector_table) is not None:
        return Layer(gpd.GeoDataFrame(table, geometry=[None] * len(table), crs=SIRGAS_2000))
    return None


def sector_counts(
    section: SectorsSection | None,
    inputs: Inputs,
    sectors: gpd.GeoDataFrame,
    zones: gpd.GeoDataFrame | None,
    last_census: int,
    log: Log,
) -> Counts | None:
    """Each sector's counted people, from a table or from tracts."""
    if section and section.tracts and inputs.tracts:
        tracts, code = inputs.tracts, section.tracts.id_field
        is_one_layer = (section.file, section.layer) == (section.tracts.file, section.tracts.layer)
        people = sector_population(
            tracts.layer,
            tracts.field,
            sectors,
            zones,
            log,
            where=tracts.where,
            id_field=code and find_field(tracts.layer, code, where=tracts.where),
            sector_field=inputs.sectors.id_field if inputs.sectors and is_one_layer else None,
        )
        year = last_census if section.tracts.year is None else section.tracts.year
        return Counts(np.array([year]), np.asarray(people, np.float64)[:, None])
    if not (section and section.census and inputs.sector_census is not None):
        return None
    table = match_sector_census(inputs.sector_census, sectors, section.census.file.name)
    counts = Counts.of(table, sectors["id"])
    if (never := np.isnan(counts.people).all(axis=1)).any():
        raise InputError(
            "These sectors have no count in any year: {names}. Give one for each, with 0 where "
            "nobody lives.",
            names=listing(sectors["name"][never]),
        )
    if (stale := np.isnan(counts.people[:, -1])).any():
        log.warn(
            "These sectors have no count for {year}, so their latest one was used: {names}.",
            year=int(counts.years[-1]),
            names=listing(sectors["name"][stale]),
        )
    return counts


def find_sectors(labels: Collection[str], sectors: pd.DataFrame) -> dict[str, str]:
    """The id of each label that spells a sector's id, or a name that only one sector has."""
    ids = set(sectors["id"])
    found = {text: text for text in labels if text in ids}
    if not (others := [text for text in labels if text not in ids]):
        return found
    id_of_name = dict(sectors.drop_duplicates("name", keep=False)[["name", "id"]].to_numpy())
    by_name = {text: id_of_name[name] for text, name in match_sectors(others, id_of_name).items()}
    return by_name | match_sectors(others, ids) | found


def match_sector_census(counts: pd.DataFrame, sectors: pd.DataFrame, where: str) -> pd.DataFrame:
    labels = list(counts["id"].unique())
    found = find_sectors(labels, sectors)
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


def observed_sectors(counts: Counts, sectors: pd.DataFrame, scenario: str) -> Paths:
    ids, names = sectors["id"].to_numpy(object), sectors["name"].to_numpy(object)
    return Paths("sector", scenario, "census", ids, names, counts.years, {"total": counts.people})
