"""Showing that neighbouring lots do not overlap, by finding a straight line between them."""

import numpy as np

from popgeo.land.geometry.edges import Edges, blocks
from popgeo.model.arrays import Floats, Integers, Mask, Objects


def separated(polygons: Objects, one: Integers, other: Integers, slack: float) -> Mask:
    """Whether a line runs between each two, give or take `slack`. False proves nothing."""
    involved = np.zeros(len(polygons), dtype=bool)
    involved[one] = involved[other] = True
    position = np.cumsum(involved) - 1
    one, other = position[one], position[other]
    sides = _Sides(Edges.of(polygons[involved]), slack)
    apart = np.zeros(len(one), dtype=bool)
    for a, b in ((one, other), (other, one)):
        pending = np.flatnonzero(~apart)
        for block in blocks(sides.edges.count[a[pending]]):
            pairs = pending[block]
            apart[pairs] = sides.separate(a[pairs], b[pairs])
    return apart


class _Sides:
    """The line of each edge, as outward · point = offset."""

    def __init__(self, edges: Edges, slack: float) -> None:
        self.edges, self._slack = edges, slack
        self._centre_x = np.bincount(edges.owner, edges.x0) / edges.count
        self._centre_y = np.bincount(edges.owner, edges.y0) / edges.count
        dx, dy = edges.x1 - edges.x0, edges.y1 - edges.y0
        length = np.sqrt(dx * dx + dy * dy)
        length[length == 0] = np.nan  # a repeated point has no line, and fails every test
        self._out_x, self._out_y = dy / length, -dx / length
        self._offset = self._out_x * edges.x0 + self._out_y * edges.y0

    def separate(self, one: Integers, other: Integers) -> Mask:
        """Whether some edge of `one` has all of `other` beyond it, and none of its own polygon."""
        row, side = self.edges.spread(one)
        centre_x, centre_y = self._centre_x[other][row], self._centre_y[other][row]
        facing = self._out_x[side] * centre_x + self._out_y[side] * centre_y > self._offset[side]
        row, side = row[facing], side[facing]
        clear = self._every_point(other[row], side, beyond=True)
        row, side = row[clear], side[clear]
        apart = np.zeros(len(one), dtype=bool)
        apart[row[self._every_point(one[row], side, beyond=False)]] = True
        return apart

    def _every_point(self, polygons: Integers, side: Integers, *, beyond: bool) -> Mask:
        row, point = self.edges.spread(polygons)
        outward: Floats = self._out_x[side][row] * self.edges.x0[point]
        outward += self._out_y[side][row] * self.edges.y0[point]
        outward -= self._offset[side][row]
        holds = np.ones(len(side), dtype=bool)
        holds[row[outward < -self._slack if beyond else outward > self._slack]] = False
        return holds
