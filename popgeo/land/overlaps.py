"""Making each hectare of a layer belong to one polygon."""

import numpy as np
import shapely

from popgeo.arrays import Floats, Integers, Mask, Objects
from popgeo.land.area import Ground
from popgeo.land.clean import only_polygons, union_by
from popgeo.land.edges import Edges, blocks
from popgeo.land.parallel import Progress, elementwise, in_batches, prepared_copies

NOTABLE_HA = 0.005  # less than this would be printed as 0.00 ha
_TOUCHING_M = 0.001  # neighbours that overlap by no more than this only touch
_MOST_POINTS = 40  # of a polygon that numpy tries to tell from its neighbours
_BATCH = 25_000


def without_overlaps(
    polygons: Objects, rank: Integers, ground: Ground, progress: Progress | None = None
) -> tuple[Objects, Integers]:
    """Each polygon less those of lower rank, and the rows that lost land."""
    one, other = overlapping_pairs(polygons, ground.metre, progress)
    one_wins = rank[one] < rank[other]
    loser, winner = np.where(one_wins, other, one), np.where(one_wins, one, other)
    losers, group = np.unique(loser, return_inverse=True)
    left = polygons.copy()
    left[losers] = less(polygons[losers], polygons[winner], group)
    return left, losers


def less(polygons: Objects, cutters: Objects, row: Integers) -> Objects:
    """Each polygon without the cutters that name its row. Every row has at least one."""
    boxes = shapely.envelope(polygons)[row]
    # Uniting whole neighbours would cost far more than the cut itself.
    several = np.bincount(row)[row] > 1
    cutters = cutters.copy()
    cutters[several] = only_polygons(
        elementwise(shapely.intersection, cutters[several], boxes[several])
    )
    return only_polygons(elementwise(shapely.difference, polygons, union_by(cutters, row)))


def ranks(*keys: Floats | Integers) -> Integers:
    """Each row's place when sorted by the first key, then the next; ties keep the layer's order."""
    order = np.lexsort(keys[::-1])
    rank = np.empty(len(order), dtype=np.int64)
    rank[order] = np.arange(len(order))
    return rank


def overlapping_pairs(
    polygons: Objects, metre: float, progress: Progress | None = None
) -> tuple[Integers, Integers]:
    """The rows of each two polygons whose insides meet."""
    tree = shapely.STRtree(polygons)
    west, south, east, north = np.ascontiguousarray(shapely.bounds(polygons).T)
    points = shapely.get_num_coordinates(polygons)
    slack = _TOUCHING_M * metre

    def among(batch: slice) -> tuple[Integers, Integers]:
        one, other = tree.query(polygons[batch])
        one += batch.start
        once = one < other
        one, other = one[once], other[once]
        for low, high in ((west, east), (south, north)):
            deep = np.minimum(high[one], high[other]) - np.maximum(low[one], low[other]) > slack
            one, other = one[deep], other[deep]
        simple = np.maximum(points[one], points[other]) <= _MOST_POINTS
        suspect = ~simple
        suspect[simple] = ~_separated(polygons, one[simple], other[simple], slack)
        return one[suspect], other[suspect]

    def insides_meet(larger: Integers, smaller: Integers) -> Mask:
        prepared, others = prepared_copies(polygons, larger), polygons[smaller]
        meet: Mask = shapely.intersects(prepared, others)
        meet[meet] = ~shapely.touches(prepared[meet], others[meet])
        return meet

    found = in_batches(among, len(polygons), _BATCH, progress)
    one, other = (np.concatenate(rows) for rows in zip(*found, strict=True))
    larger = np.where(points[one] >= points[other], one, other)
    order = np.argsort(larger, kind="stable")
    larger, smaller = larger[order], (one + other - larger)[order]
    meet = elementwise(insides_meet, larger, smaller)
    return larger[meet], smaller[meet]


def _separated(polygons: Objects, one: Integers, other: Integers, slack: float) -> Mask:
    """Whether a straight line was found between the two, as it is for most neighbouring lots."""
    involved = np.zeros(len(polygons), dtype=bool)
    involved[one] = involved[other] = True
    position = np.cumsum(involved) - 1
    one, other = position[one], position[other]
    sides = _Sides(Edges.of(polygons[involved]))
    apart = sides.separate(one, other, slack)
    apart[~apart] = sides.separate(other[~apart], one[~apart], slack)
    return apart


class _Sides:
    """The lines of polygons' edges, as candidates to run between a polygon and its neighbour."""

    def __init__(self, edges: Edges) -> None:
        self.edges = edges
        owner = edges.owner
        self.x = np.bincount(owner, edges.x0) / edges.count
        self.y = np.bincount(owner, edges.y0) / edges.count
        dx, dy = edges.x1 - edges.x0, edges.y1 - edges.y0
        length = np.hypot(dx, dy)
        self.drawn = length > 0
        length[~self.drawn] = np.inf
        self.out_x, self.out_y = dy / length, -dx / length
        depth = self.out_x * (edges.x0 - self.x[owner]) + self.out_y * (edges.y0 - self.y[owner])
        depth[depth <= 0] = np.inf
        self.near_x, self.near_y = self.out_x / depth, self.out_y / depth

    def separate(self, one: Integers, other: Integers, slack: float) -> Mask:
        """Try the edge through which the line from one centre to the other leaves `one`."""
        edges = self.edges
        apart = np.zeros(len(one), dtype=bool)
        for block in blocks(edges.count[one]):
            a, b = one[block], other[block]
            row, edge, starts = edges.spread(a)
            towards_x, towards_y = self.x[b] - self.x[a], self.y[b] - self.y[a]
            nearness = self.near_x[edge] * towards_x[row] + self.near_y[edge] * towards_y[row]
            nearest = nearness == np.maximum.reduceat(nearness, starts)[row]
            side = np.empty(len(a), dtype=np.int64)
            side[row[nearest]] = edge[nearest]
            reach = np.maximum.reduceat(self._along(side, row, edge), starts)
            row, edge, starts = edges.spread(b)
            begins = np.minimum.reduceat(self._along(side, row, edge), starts)
            apart[block] = self.drawn[side] & (reach - begins <= slack)
        return apart

    def _along(self, side: Integers, row: Integers, edge: Integers) -> Floats:
        """How far each edge's first point lies in the outward direction of its row's side."""
        x, y = self.edges.x0[edge], self.edges.y0[edge]
        return np.asarray(self.out_x[side][row] * x + self.out_y[side][row] * y)
