"""Layers as drawn into valid polygons, with every repair counted."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from shapely import GeometryType

from popgeo.land.geometry.area import extent_in_degrees, reproject, shapes_of
from popgeo.land.geometry.parallel import elementwise
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import Text, listing, plural
from popgeo.model.arrays import Integers, Mask, Objects

NOTHING = shapely.Polygon()
_SAME_AREA = 1e-5
_LOCATION = r"\[(\S+) ([^\s\]]+)"


def valid_polygons(
    frame: gpd.GeoDataFrame, log: Log, *, where: str, lines_used: bool = False
) -> tuple[Integers, Objects]:
    """The positions of the rows that have an area, and their repaired polygons."""
    extent_in_degrees(frame, where)
    shapes = shapes_of(frame)
    raised = shapely.has_z(shapes)
    shapes[raised] = shapely.force_2d(shapes[raised])
    mixed = shapely.get_type_id(shapes) == GeometryType.GEOMETRYCOLLECTION
    had_strays = np.zeros(len(shapes), dtype=bool)
    parts, owner = single_parts(shapes[mixed])
    had_strays[np.flatnonzero(mixed)[owner[~is_polygonal(parts)]]] = True
    shapes = only_polygons(shapes)
    invalid = ~elementwise(shapely.is_valid, shapes)
    shapes[invalid] = repair(shapes[invalid])
    kept = ~shapely.is_empty(shapes)
    if not kept.any():
        raise InputError(
            "{file}: the layer has no polygons, only lines, points or empty features. Choose "
            "another layer, or close its lines into polygons.",
            file=where,
        )
    _announce(invalid, ~kept & (not lines_used), had_strays & kept & (not lines_used), log, where)
    return np.flatnonzero(kept), shapes[kept]


def repair(polygons: Objects) -> Objects:
    """Valid polygons that keep all the land drawn: both halves of a bow-tie, and islands."""
    # "structure" joins parts that overlap, where the default method would cut a hole.
    repaired = only_polygons(shapely.make_valid(polygons, method="structure", keep_collapsed=False))
    # But it can drop a whole part whose ring doubles back on itself by a hair. The default method
    # is then the right one: it keeps more land, and not by filling a hole.
    drawn, kept = shapely.area(polygons), shapely.area(repaired)
    changed = np.flatnonzero(~np.isclose(kept, drawn, rtol=_SAME_AREA, atol=0))
    traced = only_polygons(shapely.make_valid(polygons[changed]))
    parts, owner = single_parts(polygons[changed])
    no_holes = np.bincount(owner, shapely.get_num_interior_rings(parts), len(changed)) == 0
    as_drawn = np.isclose(shapely.area(traced), drawn[changed], rtol=_SAME_AREA, atol=0)
    better = (no_holes | as_drawn) & (shapely.area(traced) > kept[changed] * (1 + _SAME_AREA))
    repaired[changed[better]] = traced[better]
    return repaired


def polygons_in(polygons: Objects, source: CRS, target: CRS) -> Objects:
    """Valid polygons in another CRS, where rounding may have made rings cross."""
    if source == target:
        return polygons
    moved = reproject(polygons, source, target)
    invalid = ~elementwise(shapely.is_valid, moved)
    moved[invalid] = repair(moved[invalid])
    return moved


def is_polygonal(shapes: Objects) -> Mask:
    kinds = shapely.get_type_id(shapes)
    return np.asarray((kinds == GeometryType.POLYGON) | (kinds == GeometryType.MULTIPOLYGON))


def single_parts(shapes: Objects) -> tuple[Objects, Integers]:
    """Every point, line and polygon, however deeply nested, and the row that it came from."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    while (shapely.get_type_id(parts) >= GeometryType.MULTIPOINT).any():
        parts, parent = shapely.get_parts(parts, return_index=True)
        owner = owner[parent]
    drawn = ~shapely.is_empty(parts)
    return parts[drawn], owner[drawn]


def only_polygons(shapes: Objects) -> Objects:
    """Each geometry without its points and lines; an empty polygon where nothing is left."""
    others = np.flatnonzero(~is_polygonal(shapes))
    parts, owner = single_parts(shapes[others])
    wanted = is_polygonal(parts)
    polygons = shapes.copy()
    polygons[others] = NOTHING
    if wanted.any():
        rows, group = np.unique(others[owner[wanted]], return_inverse=True)
        polygons[rows] = shapely.multipolygons(parts[wanted], indices=group)
    return polygons


def union_by(polygons: Objects, group: Integers) -> Objects:
    """The union of each group's polygons. Groups are numbered from 0, with none skipped."""
    order = np.argsort(group, kind="stable")
    sizes = np.bincount(group)
    starts = np.cumsum(sizes) - sizes
    merged: Objects = polygons[order[starts]]
    for size in np.unique(sizes[sizes > 1]):
        alike = np.flatnonzero(sizes == size)
        members = polygons[order[starts[alike, None] + np.arange(size)]]
        merged[alike] = elementwise(lambda rows: shapely.union_all(rows, axis=1), members)
    return merged


def geometry_faults(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """feature (counted from 1), fault, and a point where it is, for each faulty feature."""
    shapes = shapes_of(frame)
    empty = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    polygons = only_polygons(shapes)
    stray = shapely.is_empty(polygons) & ~empty
    invalid = ~shapely.is_valid(polygons)
    faults = np.full(len(shapes), None, dtype=object)
    points = np.full(len(shapes), None, dtype=object)
    faults[empty] = [Text("The feature has no geometry.")]
    faults[stray] = [Text("The feature is a point or a line, not a polygon.")]
    points[stray] = shapely.point_on_surface(shapes[stray])
    reasons = pd.Series(shapely.is_valid_reason(polygons[invalid]), dtype="str")
    faults[invalid] = np.array([_explain(reason) for reason in reasons], dtype=object)
    points[invalid] = shapely.points(reasons.str.extract(_LOCATION).to_numpy(np.float64))
    rows = np.flatnonzero(empty | stray | invalid)
    table = {"feature": rows + 1, "fault": pd.Series(faults[rows], dtype=object)}
    return gpd.GeoDataFrame(table, geometry=points[rows], crs=frame.crs)


def _explain(reason: str) -> Text:
    kind = reason.partition("[")[0]
    known = {
        "Self-intersection": Text("The outline crosses itself."),
        "Ring Self-intersection": Text("The outline touches itself."),
        "Hole lies outside shell": Text("A hole lies outside the polygon."),
        "Nested shells": Text("One part lies inside another."),
        "Too few points in geometry component": Text("A ring has too few points."),
    }
    return known.get(kind) or Text("The polygon is invalid: {reason}.", reason=kind)


def _announce(repaired: Mask, skipped: Mask, had_strays: Mask, log: Log, where: str) -> None:
    def about(rows: Mask) -> dict[str, object]:
        return {"file": where, "features": listing((np.flatnonzero(rows) + 1).tolist(), most=5)}

    if repaired.any():
        log.warn(
            plural(
                "{file}: {count:,} invalid polygon was repaired (feature {features}).",
                "{file}: {count:,} invalid polygons were repaired (features {features}).",
                int(repaired.sum()),
                **about(repaired),
            )
        )
    if skipped.any():
        log.warn(
            plural(
                "{file}: {count:,} feature has no area (it is empty, a point or a line) and was "
                "skipped: {features}.",
                "{file}: {count:,} features have no area (they are empty, points or lines) and "
                "were skipped: {features}.",
                int(skipped.sum()),
                **about(skipped),
            )
        )
    if had_strays.any():
        log.warn(
            "{file}: stray points and lines were skipped in these features, and their polygons "
            "kept: {features}.",
            **about(had_strays),
        )
