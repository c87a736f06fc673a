"""Whether a city's layers lie in that city."""

import geopandas as gpd
import numpy as np

from popgeo.land.geometry.area import ground_of, shapes_of
from popgeo.land.geometry.overlay import common_areas, totals
from popgeo.land.geometry.repair import polygons_in, valid_polygons
from popgeo.language.log import Log
from popgeo.language.text import Text
from popgeo.pipeline.inputs.census import Census
from popgeo.read.places import mesh

_MOST_POLYGONS = 2_000  # enough to tell where a layer of lots is
_LEAST_INSIDE = 0.75  # the bundled borders are simplified, and many towns stand on theirs


def announce_other_town(
    layer: gpd.GeoDataFrame, where: str, place: str, census: Census, log: Log
) -> None:
    members = [code for code, group in census.directory.groups.items() if group == place]
    codes = [code[:7] for code in members or [place]]  # a district's starts with its town's
    if not mesh.municipalities()["id"].isin(codes).any():
        return
    towns = mesh.polygons()
    _, drawn = valid_polygons(layer.iloc[:: len(layer) // _MOST_POLYGONS + 1], Log(), where=where)
    drawn, ground = polygons_in(drawn, layer.crs, towns.crs), ground_of(towns.crs)
    near = towns.iloc[np.unique(towns.sindex.query(drawn)[1])]
    found = common_areas(drawn, shapes_of(near), ground)
    area_ha, own = totals(found.second, found.area_ha, len(near)), near["id"].isin(codes).to_numpy()
    inside = area_ha[own].sum() / max(area_ha.sum(), 1e-9)  # the sea is in no town
    if inside < _LEAST_INSIDE:
        other = near.iloc[np.argmax(area_ha * ~own)] if area_ha.any() else None
        log.warn(
            "{file}: {share:.0%} of this layer lies outside {place}, mostly {other}. Check that "
            "the layer and the census are of the same place, and the layer's CRS.",
            file=where,
            share=1 - inside,
            place=census.selected["name"][census.selected["id"] == place].iloc[-1],
            other=Text("at sea or abroad")
            if other is None
            else Text("in {name}/{uf}", name=other["name"], uf=other["uf"]),
        )
