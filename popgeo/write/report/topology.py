"""Polygons as arcs, so that a border is stored once and simplified alike on both its sides."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popgeo.model.arrays import Floats, Integers, Mask, Objects

_MATCHING_GRID = 2**30  # cells across the layer; points in one cell are the same vertex
_COARSEST_GRID = 8_000
_FINEST_GRID = 2**22
_CELLS_ACROSS_A_SMALL_FEATURE = 50
_MOST_POINTS = 300_000
_TOLERANCES = (0.7, 1.5, 3, 6)  # in cells, tried in turn until the points are few enough
_MERCATOR_LIMIT = 85.0


@dataclass(frozen=True)
class Topology:
    """A point is at origin + step × its cell, on a Web Mercator world that is one unit wide."""

    origin: Floats
    step: float
    points: Integers  # cells (x, y), arc after arc
    arc_sizes: Integers
    ring_arcs: Integers  # ring after ring: 2 × arc, plus 1 where it is walked backwards
    ring_sizes: Integers
    ring_counts: Integers  # by feature; 0 where it has no polygon
    anchors: Integers  # by feature, a cell inside it

    def borders(self, groups: Integers) -> Mask:
        """The arcs on the layer's edge, or between features of different groups."""
        arcs = self.ring_arcs >> 1
        group = np.repeat(np.repeat(groups, self.ring_counts), self.ring_sizes)
        return np.asarray(_disagree(arcs, group) | (np.bincount(arcs) == 1))


def topology(geometry: gpd.GeoSeries) -> Topology | None:
    """None where there is no polygon to draw."""
    shapes = shapely.transform(geometry.to_crs(4326).to_numpy(), _mercator)
    parts, feature_of_part = shapely.get_parts(shapes, return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    extent = float(np.ptp(points, axis=0).max()) if len(points) else 0.0
    if not 0 < extent < np.inf:
        return None
    origin, step = points.min(axis=0), _step(shapes, extent)

    cells = np.rint((points - origin) * (_MATCHING_GRID / extent)).astype(np.int64)
    vertex = pd.factorize(cells[:, 0] * (_MATCHING_GRID + 1) + cells[:, 1])[0]
    # A ring's first point comes again at its end, so the first is the one to drop.
    kept = np.flatnonzero((np.diff(vertex, prepend=-1) != 0) & (np.diff(ring, prepend=-1) == 0))
    if not len(kept):
        return None
    drawn, sizes = np.unique(ring[kept], return_counts=True)
    walk, starts, ends, arcs_in_ring = _cut(vertex[kept], sizes)
    first, ring_arcs = _shared(vertex[kept][walk], starts, ends)

    lengths = (ends - starts + 1)[first]
    along = kept[walk[np.repeat(starts[first], lengths) + _positions(lengths)]]
    arc_points, arc_sizes = _simplified((points[along] - origin) / step, lengths)
    return Topology(
        origin,
        step,
        arc_points,
        arc_sizes,
        ring_arcs,
        arcs_in_ring,
        np.bincount(feature_of_part[part_of_ring[drawn]], minlength=len(shapes)),
        _anchors(shapes, origin, step),
    )


def _mercator(degrees: Floats) -> Floats:
    latitude = np.radians(degrees[:, 1].clip(-_MERCATOR_LIMIT, _MERCATOR_LIMIT))
    return np.column_stack(
        [0.5 + degrees[:, 0] / 360, 0.5 - np.arcsinh(np.tan(latitude)) / (2 * np.pi)]
    )


def _step(shapes: Objects, extent: float) -> float:
    """Fine enough for the whole layer on a large screen, and for its small features up close."""
    boxes = shapely.bounds(shapes)
    small = np.nanquantile((boxes[:, 2:] - boxes[:, :2]).max(axis=1), 0.05)
    wanted = small / _CELLS_ACROSS_A_SMALL_FEATURE
    return float(np.clip(wanted, extent / _FINEST_GRID, extent / _COARSEST_GRID))


def _cut(vertex: Integers, sizes: Integers) -> tuple[Integers, Integers, Integers, Integers]:
    """Walk each ring from a junction round to it again, and cut the walk at every junction.

    Gives the walk (positions in `vertex`), where each piece starts and ends in it, and how many
    pieces each ring has.
    """
    offsets = np.cumsum(sizes) - sizes
    junction = _junctions(vertex, sizes, offsets)
    at_junctions = np.flatnonzero(junction)
    turn = at_junctions[np.searchsorted(at_junctions, offsets)] - offsets
    closed = sizes + 1
    around = (_positions(closed) + np.repeat(turn, closed)) % np.repeat(sizes, closed)
    walk = np.repeat(offsets, closed) + around
    cuts = np.flatnonzero(junction[walk])
    same_ring = np.diff(np.repeat(np.arange(len(sizes)), closed)[cuts]) == 0
    pieces = np.add.reduceat(junction.astype(np.int64), offsets)
    return walk, cuts[:-1][same_ring], cuts[1:][same_ring], pieces


def _junctions(vertex: Integers, sizes: Integers, offsets: Integers) -> Mask:
    """Where rings part ways; and on a ring that never does, a vertex that its twin picks too."""
    before, after = np.roll(vertex, 1), np.roll(vertex, -1)
    lasts = offsets + sizes - 1
    before[offsets], after[lasts] = vertex[lasts], vertex[offsets]
    neighbours = np.minimum(before, after) * (vertex.max() + 1) + np.maximum(before, after)
    junction = _disagree(vertex, neighbours)
    uncut = ~np.logical_or.reduceat(junction[vertex], offsets)
    junction[np.minimum.reduceat(vertex, offsets)[uncut]] = True
    return junction[vertex]


def _shared(vertex: Integers, starts: Integers, ends: Integers) -> tuple[Integers, Integers]:
    """The piece that stands for each arc, and each piece's arc. One edge tells an arc."""
    count = vertex.max() + 1
    forwards = vertex[starts] * count + vertex[starts + 1]
    backwards = vertex[ends] * count + vertex[ends - 1]
    arc = pd.factorize(np.minimum(forwards, backwards))[0]
    first = np.unique(arc, return_index=True)[1]
    return first, 2 * arc + (forwards != forwards[first][arc])


def _simplified(points: Floats, sizes: Integers) -> tuple[Integers, Integers]:
    arcs = shapely.linestrings(points, indices=np.repeat(np.arange(len(sizes)), sizes))
    # A short arc may be a whole small feature, which must keep its shape.
    most = shapely.length(arcs) / 20
    for tolerance in _TOLERANCES:
        arcs = shapely.simplify(arcs, np.minimum(tolerance, most), preserve_topology=False)
        sizes = shapely.get_num_coordinates(arcs).astype(np.int64)
        if sizes.sum() - 2 * len(sizes) <= _MOST_POINTS:
            break
    return np.rint(shapely.get_coordinates(arcs)).astype(np.int64), sizes


def _anchors(shapes: Objects, origin: Floats, step: float) -> Integers:
    inside = shapely.bounds(shapely.point_on_surface(shapes))[:, :2]
    cells: Integers = np.rint(np.nan_to_num((inside - origin) / step)).astype(np.int64)
    return cells


def _disagree(keys: Integers, values: Integers) -> Mask:
    """For each key from 0 up, whether it comes with more than one value."""
    one = np.zeros(keys.max() + 1, dtype=np.int64)
    one[keys] = values
    return np.bincount(keys[one[keys] != values], minlength=len(one)) > 0


def _positions(sizes: Integers) -> Integers:
    """0, 1, 2... within each run.

    >>> _positions(np.array([2, 3])).tolist()
    [0, 1, 0, 1, 2]
    """
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
