"""A layer of sectors or basins as named units that do not overlap."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from popgeo.land.geometry.area import ground_of
from popgeo.land.geometry.fields import column, labels
from popgeo.land.geometry.overlaps import NOTABLE_HA, ranks, without_overlaps
from popgeo.land.geometry.repair import union_by, valid_polygons
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.model.arrays import Floats, Integers, Objects


@dataclass(frozen=True)
class Units:
    rows: Integers  # each one's first row in the user's layer
    ids: Objects
    polygons: Objects  # empty for one that others cover whole
    area_ha: Floats


def named_units(layer: gpd.GeoDataFrame, field: str, log: Log, *, where: str) -> Units:
    """Polygons with one id become one unit. Where two units overlap, the smaller keeps the land."""
    written = labels(column(layer, field, where))
    rows, polygons = valid_polygons(layer, log, where=where)
    ids = _with_blanks_named(written[rows], rows, field, log, where)
    group, distinct = pd.factorize(ids)
    if len(distinct) < len(ids):
        log.warn(
            '{file}: polygons with the same "{field}" were joined into one: {ids}.',
            file=where,
            field=field,
            ids=listing(distinct[np.bincount(group) > 1]),
        )
        first = np.unique(group, return_index=True)[1]
        rows, ids, polygons = rows[first], ids[first], union_by(polygons, group)

    ground = ground_of(layer.crs)
    area_ha = ground.hectares(polygons)
    task = Text("Looking for overlaps in {file}", file=where)
    polygons, left_ha = without_overlaps(
        polygons,
        area_ha,
        ranks(area_ha.astype(np.float32).astype(np.float64)),
        ground,
        lambda done, total: log.progress(task, done, total),
    )
    lost_ha = area_ha - left_ha
    if lost_ha.sum() >= NOTABLE_HA:
        worst_first = np.argsort(-lost_ha, kind="stable")[: np.count_nonzero(lost_ha)]
        log.warn(
            "{file}: polygons overlap on {area:,.2f} ha, which count once, for the smaller one. "
            "Those that lost land: {ids}.",
            file=where,
            area=lost_ha.sum(),
            ids=listing(ids[worst_first], most=5),
        )
    return Units(rows, ids, polygons, left_ha)


def _with_blanks_named(ids: Objects, rows: Integers, field: str, log: Log, where: str) -> Objects:
    blank = ids == ""
    if blank.all():
        raise InputError(
            '{file}: "{field}" is blank in every polygon. Choose the field that names them.',
            file=where,
            field=field,
        )
    if blank.any():
        ids[blank] = [f"(#{row + 1})" for row in rows[blank]]
        log.warn(
            '{file}: polygons with nothing in "{field}" were kept apart, and named by their '
            "position in the layer: {ids}.",
            file=where,
            field=field,
            ids=listing(ids[blank], most=5),
        )
    return ids
