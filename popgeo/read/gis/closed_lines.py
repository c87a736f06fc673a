"""Zones that were drawn as lines, as in CAD and Google Earth."""

from collections import Counter
from collections.abc import Iterable

import shapely

from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.model.arrays import Mask, Objects

_WIDEST_GAP = 0.005  # of the line's length


def closed_as_polygons(
    shapes: Objects, names: Objects, where: str, log: Log
) -> tuple[Objects, Mask]:
    """The shapes, with each line that closes or nearly does as a polygon; and which those are."""
    is_line = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    lines = shapes.copy()
    lines[~is_line | (shapely.get_num_coordinates(shapes) < 4)] = None
    gap = shapely.distance(shapely.get_point(lines, 0), shapely.get_point(lines, -1))
    closes = gap <= _WIDEST_GAP * shapely.length(lines)
    xy, ring = shapely.get_coordinates(shapes[closes], return_index=True)
    shapes = shapes.copy()
    if len(xy):
        shapes[closes] = shapely.polygons(shapely.linearrings(xy, indices=ring))
    if (mended := closes & (gap > 0)).any():
        log.warn(
            "{file}: lines that stop just short of their start were closed: {names}.",
            file=where,
            names=counted(names[mended]),
        )
    return shapes, closes


def counted(names: Iterable[object]) -> str:
    return listing(f"{name} ({count})" for name, count in Counter(names).most_common())
