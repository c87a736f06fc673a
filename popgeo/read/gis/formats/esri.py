"""Esri JSON, which ArcGIS servers give, in the terms of GeoJSON."""

from typing import Any

import numpy as np
import shapely

from popgeo.read.gis import common

_FIRST_ESRI_CODE = 100_000


def is_feature(member: dict[str, Any]) -> bool:
    return "attributes" in member and set(member) <= {"attributes", "geometry", "centroid"}


def as_feature(member: dict[str, Any]) -> dict[str, Any]:
    geometry = member.get("geometry") or {}
    if geometry.get("rings"):
        polygons = _polygons(geometry["rings"])
        shape = {"type": "MultiPolygon", "coordinates": polygons}
        shape = shape if len(polygons) > 1 else {"type": "Polygon", "coordinates": polygons[0]}
    elif "paths" in geometry:
        shape = {"type": "MultiLineString", "coordinates": geometry["paths"]}
    elif "points" in geometry:
        shape = {"type": "MultiPoint", "coordinates": geometry["points"]}
    elif geometry.get("x") not in (None, "NaN"):
        shape = {"type": "Point", "coordinates": [geometry["x"], geometry["y"]]}
    elif any(key.startswith("curve") for key in geometry):
        raise ValueError("true curves")
    else:
        shape = {}
    return {"properties": member["attributes"], "geometry": shape, "crs": crs_of(geometry)}


def crs_of(member: dict[str, Any]) -> str | None:
    reference = member.get("spatialReference")
    if not isinstance(reference, dict):
        return None
    code = reference.get("latestWkid") or reference.get("wkid")
    if not isinstance(code, int):
        return reference.get("wkt")
    return f"{'EPSG' if code < _FIRST_ESRI_CODE else 'ESRI'}:{code}"


def _polygons(rings: list[Any]) -> list[list[Any]]:
    """Shells run clockwise. A hole belongs to the smallest shell around it."""
    rings = [ring for ring in rings if ring]
    if len(rings) == 1:
        return [rings]
    areas = np.array([common.polygon([np.array([xy[:2] for xy in r], dtype=float)]) for r in rings])
    is_hole = shapely.is_ccw(shapely.get_exterior_ring(areas))
    size, inside = shapely.area(areas), shapely.point_on_surface(areas)
    polygons = {at: [rings[at]] for at in np.flatnonzero(~is_hole)}
    for at in np.flatnonzero(is_hole):
        around = np.flatnonzero(~is_hole & (size > size[at]) & shapely.contains(areas, inside[at]))
        shell = around[size[around].argmin()] if len(around) else at
        polygons.setdefault(shell, []).append(rings[at])
    return list(polygons.values())
