"""Polygons as flat arrays of edges, for geometry that numpy does faster than GEOS."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
import shapely

from popgeo.model.arrays import Floats, Integers, Objects

_BLOCK = 60_000  # rows of work at a time: few enough to stay in the processor's cache


@dataclass(frozen=True)
class Edges:
    """Every edge runs from (x0, y0) to (x1, y1) with its polygon's inside on the left."""

    x0: Floats
    y0: Floats
    x1: Floats
    y1: Floats
    owner: Integers  # the polygon of each edge, ascending
    first: Integers  # each polygon's first edge
    count: Integers  # each polygon's number of edges

    @classmethod
    def of(cls, polygons: Objects) -> Self:
        """From valid polygons, none of them empty."""
        x, y = shapely.get_coordinates(polygons).T
        ring_points, ring_owner, is_shell = _rings(polygons, x, y)
        ring_starts = np.cumsum(ring_points) - ring_points
        ring = np.repeat(np.arange(len(ring_points)), ring_points - 1)
        tail = np.arange(len(ring)) + ring
        height = y[tail] + y[tail + 1] - 2 * y[ring_starts][ring]
        turns_left = np.bincount(ring, (x[tail] - x[tail + 1]) * height, len(ring_points)) > 0
        reversed_ = (turns_left != is_shell)[ring]
        tail, head = tail + reversed_, tail + 1 - reversed_
        owner = ring_owner[ring]
        count = np.bincount(owner, minlength=len(polygons))
        return cls(x[tail], y[tail], x[head], y[head], owner, np.cumsum(count) - count, count)

    def spread(self, polygons: Integers) -> tuple[Integers, Integers]:
        """Each edge of each of `polygons`: its row there, and the edge."""
        return spread(self.first[polygons], self.count[polygons])


def spread(first: Integers, count: Integers) -> tuple[Integers, Integers]:
    """Ranges laid end to end: the range of each item, and its value.

    >>> [part.tolist() for part in spread(np.array([7, 2]), np.array([2, 3]))]
    [[0, 0, 1, 1, 1], [7, 8, 2, 3, 4]]
    """
    starts = np.cumsum(count) - count
    row = np.repeat(np.arange(len(count)), count)
    return row, np.arange(len(row)) + (first - starts)[row]


def blocks(work: Integers) -> Iterator[slice]:
    """Consecutive runs of rows whose work adds up to about one block."""
    done = np.cumsum(work) // _BLOCK
    cuts = [0, *(np.flatnonzero(np.diff(done)) + 1).tolist(), len(work)]
    return (slice(start, stop) for start, stop in pairwise(cuts) if stop > start)


def _rings(polygons: Objects, x: Floats, y: Floats) -> tuple[Integers, Integers, Integers]:
    """Each ring's number of points, its polygon, and whether it is a shell."""
    points = shapely.get_num_coordinates(polygons).astype(np.int64)
    starts = np.cumsum(points) - points
    owner = np.repeat(np.arange(len(polygons)), points)
    # Making a geometry of every ring is slow. A polygon that returns to its first point only at
    # its last one has a single ring.
    at_start = (x == x[starts][owner]) & (y == y[starts][owner])
    plain = at_start[starts + points - 1] & (np.bincount(owner[at_start], None, len(points)) == 2)
    parts, part_owner = shapely.get_parts(polygons[~plain], return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    ring_owner = np.concatenate([np.flatnonzero(plain), np.flatnonzero(~plain)[part_owner[part]]])
    ring_points = np.concatenate([points[plain], shapely.get_num_coordinates(rings)])
    is_shell = np.concatenate([plain[plain], np.diff(part, prepend=-1) != 0])
    order = np.argsort(ring_owner, kind="stable")
    order = order[ring_points[order] > 0]
    return ring_points[order], ring_owner[order], is_shell[order]
