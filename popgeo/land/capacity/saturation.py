"""How many people the zoning holds: by zone, by class and by sector."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popgeo.land.capacity.exclusions import Exclusion, exclude
from popgeo.land.capacity.tables import (
    class_table,
    sector_class_table,
    sector_features,
    zone_features,
)
from popgeo.land.capacity.zoning import Zones, Zoning, class_names, classify
from popgeo.land.geometry.area import apart, ground_of, require_overlap
from popgeo.land.geometry.fields import attributes, column, labels
from popgeo.land.geometry.overlaps import NOTABLE_HA, without_overlaps
from popgeo.land.geometry.overlay import Common, common_areas, totals
from popgeo.land.geometry.repair import polygons_in, valid_polygons
from popgeo.land.geometry.units import Units, named_units
from popgeo.language.errors import Faults
from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.model.arrays import Floats, Objects
from popgeo.model.trajectories import WHOLE_ZONING

__all__ = ["Capacity", "Exclusion", "Sectors", "Zoning", "capacity", "check_classes", "class_areas"]

_NOTABLE_SHARE = 0.01
_MEASURING_ERROR = 1e-6  # between two sums of the same land, cut in different ways


@dataclass(frozen=True)
class Sectors:
    layer: gpd.GeoDataFrame
    id_field: str
    where: str
    name_field: str | None = None


@dataclass(frozen=True)
class Capacity:
    """`zones` and `classes` cover the whole zoning; `table` and `sectors`, its part in sectors."""

    table: pd.DataFrame
    classes: pd.DataFrame
    account: pd.DataFrame
    zones: gpd.GeoDataFrame
    sectors: gpd.GeoDataFrame
    zone_attributes: pd.DataFrame
    sector_attributes: pd.DataFrame | None


@dataclass(frozen=True)
class _Land:
    """What overlaps and exclusions leave of each zone, and what exclusions take."""

    single: Objects  # before exclusions
    usable: Objects
    usable_ha: Floats
    excluded: Objects
    excluded_ha: Floats
    overlapped_ha: float


def capacity(
    zoning: Zoning,
    log: Log,
    *,
    sectors: Sectors | None = None,
    exclusions: Sequence[Exclusion] = (),
) -> Capacity:
    """Hectares, saturation population and street length, with each hectare counted once."""
    faults, sector_faults, sector_log = Faults(), Faults(), Log(on_progress=log.on_progress)
    crs = (sectors or zoning).layer.crs
    with ThreadPoolExecutor(1) as other_core:
        zoned = other_core.submit(_usable_land, zoning, exclusions, log)
        if sectors:
            cover = other_core.submit(lambda: _cover(zoning, zoned.result()[1], sectors))
            with sector_faults.gathering():
                units = named_units(
                    sectors.layer, sectors.id_field, sector_log, where=sectors.where
                )
                names = _sector_names(sectors, units)
        with faults.gathering():
            zones, land = zoned.result()
    for warning in sector_log.warnings:
        log.warn(warning)
    Faults(faults + sector_faults).raise_any()

    if sectors:
        pieces, excluded_ha = _cut_by_sectors(zoning, land, cover.result(), sectors, units, log)
    else:
        units, pieces, excluded_ha = _as_one_sector(land)
        names = np.array([Text("Whole zoning")], dtype=object)
    account = _account(land, units, pieces, excluded_ha)
    if sectors:
        _announce_mismatch(account, zoning, sectors, log)
    _announce_unknown_streets(zones, log)
    return Capacity(
        table=sector_class_table(zones, units, pieces),
        classes=class_table(zones, land.usable_ha),
        account=pd.DataFrame({"item": list(account), "area_ha": list(account.values())}),
        zones=zone_features(zones, land.usable, land.usable_ha, zoning.layer.crs),
        sectors=sector_features(zones, units, names, pieces, crs),
        zone_attributes=attributes(zoning.layer, zones.rows),
        sector_attributes=attributes(sectors.layer, units.rows) if sectors else None,
    )


def check_classes(zoning: Zoning) -> None:
    """Raise every fault of the land-use table against the layer, without an overlay."""
    classify(zoning, Log())


def class_areas(
    layer: gpd.GeoDataFrame, class_field: str, log: Log, *, where: str
) -> "pd.Series[float]":
    """The hectares drawn of each class, before overlaps are settled."""
    written = labels(column(layer, class_field, where))
    rows, polygons = valid_polygons(layer, log, where=where)
    of_class, names = class_names(written[rows], [], log)
    area_ha = totals(of_class, ground_of(layer.crs).hectares(polygons), len(names))
    return pd.Series(area_ha, index=names.rename("class"), name="area_ha")


def _usable_land(zoning: Zoning, exclusions: Sequence[Exclusion], log: Log) -> tuple[Zones, _Land]:
    zones = classify(zoning, log)
    crs = zoning.layer.crs
    ground = ground_of(crs)
    single, single_ha = without_overlaps(zones.polygons, zones.area_ha, zones.rank, ground)
    overlapped_ha = float((zones.area_ha - single_ha).sum())
    if overlapped_ha >= NOTABLE_HA:
        winners = {
            "smallest": Text("the smaller polygon"),
            "lowest": Text("the lowest density"),
            "highest": Text("the highest density"),
            "order": Text("the class that comes first in [zoning] order"),
        }
        log.warn(
            "{file}: zones overlap on {area:,.2f} ha, which count once, for {winner}.",
            file=zoning.where,
            area=overlapped_ha,
            winner=winners[zoning.overlap],
        )
    usable, excluded = exclude(gpd.GeoSeries(single, crs=crs), exclusions, log, where=zoning.where)
    hit = ~shapely.is_empty(excluded)
    usable_ha = single_ha.copy()
    usable_ha[hit] = np.minimum(ground.hectares(usable[hit]), single_ha[hit])
    return zones, _Land(single, usable, usable_ha, excluded, single_ha - usable_ha, overlapped_ha)


def _cover(zoning: Zoning, land: _Land, sectors: Sectors) -> Objects:
    """The usable land, then the excluded, in the CRS of the sectors: those come by the million."""
    crs = sectors.layer.crs
    if crs != zoning.layer.crs:  # one CRS may be meaningless as far away as the other layer
        require_overlap(zoning.layer, sectors.layer, zoning.where, sectors.where)
    excluded = land.excluded[~shapely.is_empty(land.excluded)]
    return polygons_in(np.concatenate([land.usable, excluded]), zoning.layer.crs, crs)


def _cut_by_sectors(
    zoning: Zoning, land: _Land, cover: Objects, sectors: Sectors, units: Units, log: Log
) -> tuple[Common, float]:
    """The usable land of each sector and zone, and the hectares excluded within sectors."""
    task, ground = Text("Cutting the zoning by sectors"), ground_of(sectors.layer.crs)
    found = common_areas(
        units.polygons, cover, ground, lambda done, total: log.progress(task, done, total)
    )
    if not len(found.area_ha):
        raise apart(zoning.layer, sectors.layer, zoning.where, sectors.where)
    usable = found.second < len(land.usable)
    pieces = Common(found.first[usable], found.second[usable], found.area_ha[usable])
    return pieces, float(found.area_ha[~usable].sum())


def _as_one_sector(land: _Land) -> tuple[Units, Common, float]:
    whole = Units(
        np.zeros(1, dtype=np.int64),
        np.array([WHOLE_ZONING], dtype=object),
        np.array([shapely.union_all(land.single)]),
        np.array([land.usable_ha.sum() + land.excluded_ha.sum()]),
    )
    zone = np.flatnonzero(land.usable_ha > 0)
    pieces = Common(np.zeros_like(zone), zone, land.usable_ha[zone])
    return whole, pieces, float(land.excluded_ha.sum())


def _account(land: _Land, units: Units, pieces: Common, excluded_ha: float) -> dict[str, float]:
    """The zones as drawn are every item but `unzoned`; the sectors, zoned + excluded + unzoned."""
    zoned_ha = float(pieces.area_ha.sum())

    def rest_of(whole_ha: float) -> float:
        rest = whole_ha - zoned_ha - excluded_ha
        return float(rest) if rest > _MEASURING_ERROR * whole_ha else 0.0

    return {
        "zoned": zoned_ha,
        "excluded": excluded_ha,
        "overlapped": land.overlapped_ha,
        "unzoned": rest_of(units.area_ha.sum()),
        "outside_sectors": rest_of(land.usable_ha.sum() + land.excluded_ha.sum()),
    }


def _sector_names(sectors: Sectors, units: Units) -> Objects:
    if not sectors.name_field:
        return units.ids
    names = labels(column(sectors.layer, sectors.name_field, sectors.where))[units.rows]
    return np.where(names == "", units.ids, names)


def _announce_mismatch(
    account: dict[str, float], zoning: Zoning, sectors: Sectors, log: Log
) -> None:
    notable_ha = _NOTABLE_SHARE * (account["zoned"] + account["excluded"])
    if account["outside_sectors"] > notable_ha:
        log.warn(
            "{area:,.2f} ha of {zoning} lie outside every sector of {sectors}, and count in none.",
            area=account["outside_sectors"],
            zoning=zoning.where,
            sectors=sectors.where,
        )
    if account["unzoned"] > notable_ha:
        log.warn(
            "{area:,.2f} ha of {sectors} have no zone in {zoning}, and hold nobody at saturation.",
            area=account["unzoned"],
            zoning=zoning.where,
            sectors=sectors.where,
        )


def _announce_unknown_streets(zones: Zones, log: Log) -> None:
    if len(unknown := np.unique(zones.of_class[np.isnan(zones.street_m_ha)])):
        log.warn(
            "These classes have no preset or street_m_ha, so street lengths and infiltration "
            "leave them out: {classes}.",
            classes=listing(zones.classes.index[unknown]),
        )
