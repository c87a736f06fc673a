"""The areas that many small polygons share with larger ones, without building the pieces.

By Green's theorem, the area of a lot inside a zone is a signed sum, over the zone's edges, of the
area of the lot that lies below each edge. Only the edges that reach the lot's box need be summed,
once they are clipped to it: all those above it add up to whether the box's corner is in the zone.
Most lots meet no edge, and are settled by that one point. The sum is continuous in the
coordinates, so shared borders and vertices need no special case.
"""

from threading import Lock
from typing import NamedTuple

import numpy as np
import shapely

from popgeo.land.geometry.edges import Edges, blocks, spread
from popgeo.model.arrays import Floats, Integers, Mask, Objects

# A box's corner is moved by an odd amount, to keep it off the borders that lots are drawn along.
CORNER_SHIFT_M = (0.0137035999, 0.0161803399)
_TOO_CLOSE_M = 1e-7
_RUN_M = 150.0


class Shared(NamedTuple):
    lot: Integers
    zone: Integers
    area: Floats  # in square units of the CRS
    doubtful: Mask  # by lot: its corner is on a border, so it has no rows here


class _Segments(NamedTuple):
    """Parts of zones' edges, each within the width of one lot's box."""

    pair: Integers
    left: Floats
    right: Floats
    y_left: Floats
    y_right: Floats
    sign: Floats  # +1 where the zone lies below


class Cover:
    """Zones, indexed once to be measured against any number of batches of lots."""

    def __init__(self, zones: Objects, metre: float) -> None:
        self._zones = shapely.force_2d(zones)  # copies, so that the caller's stay unprepared
        shapely.prepare(self._zones)
        self._one_thread = Lock()
        self._metre = metre
        self._shift = np.array(CORNER_SHIFT_M) * metre
        self._edges = edges = Edges.of(zones)
        tails, heads = np.column_stack([edges.x0, edges.y0]), np.column_stack([edges.x1, edges.y1])
        low, high = np.minimum(tails, heads), np.maximum(tails, heads)
        self._west, self._south = np.ascontiguousarray(low.T)
        self._east, self._north = np.ascontiguousarray(high.T)
        # Edges are looked up in short runs, since a geometry for each would take longer to make.
        run_of_edge = np.cumsum(np.maximum(*(high - low).T)) // (_RUN_M * metre)
        apart = np.logical_or(*((low[1:] > high[:-1]) | (high[1:] < low[:-1])).T)
        self._run_first = np.flatnonzero(np.append(True, apart | (np.diff(run_of_edge) > 0)))
        self._run_count = np.diff(self._run_first, append=len(low))
        self._run_boxes = self._reach(
            np.minimum.reduceat(low, self._run_first), np.maximum.reduceat(high, self._run_first)
        )
        bounds = shapely.bounds(zones)
        self._zone_boxes = self._reach(bounds[:, :2], bounds[:, 2:])

    def shared_with(self, lots: Objects, bounds: Floats) -> Shared:
        """The area of each lot in each zone. Safe to call from several threads."""
        tree = shapely.STRtree(lots)
        left, bottom = bounds[:, 0], bounds[:, 1]
        right, top = bounds[:, 2] + self._shift[0], bounds[:, 3] + self._shift[1]

        zone, lot = tree.query(self._zone_boxes[:])
        with self._one_thread:
            inside = shapely.contains_xy(self._zones[zone], right[lot], top[lot])
        whole_zone, whole_lot = zone[inside], lot[inside]

        run, lot = tree.query(self._run_boxes[:])
        row, edge = spread(self._run_first[run], self._run_count[run])
        lot = lot[row]
        near = (self._west[edge] <= right[lot]) & (self._east[edge] >= left[lot])
        edge, lot = edge[near], lot[near]
        near = (self._south[edge] <= top[lot]) & (self._north[edge] >= bottom[lot])
        edge, lot = edge[near], lot[near]
        segments, on_corner = self._clip(edge, left[lot], bottom[lot], right[lot], top[lot])
        cut_zone, cut_lot = self._edges.owner[edge[segments.pair]], lot[segments.pair]
        crossed, of_segment = np.unique(cut_lot, return_inverse=True)
        below = _areas_below(segments, of_segment, Edges.of(lots[crossed]))

        doubtful = np.zeros(len(lots), dtype=bool)
        doubtful[lot[on_corner]] = True
        zones = len(self._zones)
        keys = np.concatenate([whole_lot * zones + whole_zone, cut_lot * zones + cut_zone])
        pairs, position = np.unique(keys, return_inverse=True)
        terms = np.concatenate([shapely.area(lots)[whole_lot], segments.sign * below])
        area = np.bincount(position, terms, len(pairs)).astype(np.float64)
        sure = ~doubtful[pairs // zones]
        return Shared(pairs[sure] // zones, pairs[sure] % zones, area[sure], doubtful)

    def _reach(self, low: Floats, high: Floats) -> Objects:
        """A diagonal of each box, grown to meet every lot whose shifted corner it could hold."""
        return np.asarray(shapely.linestrings(np.stack([low - 2 * self._shift, high], axis=1)))

    def _clip(
        self, edge: Integers, left: Floats, bottom: Floats, right: Floats, top: Floats
    ) -> tuple[_Segments, Mask]:
        """Each edge up to the top of its box, and a stretch of the top for each that crosses it."""
        edges = self._edges
        x0, y0, x1, y1 = edges.x0[edge], edges.y0[edge], edges.x1[edge], edges.y1[edge]
        dx, dy = x1 - x0, y1 - y0
        off_line = np.abs(dx * (top - y0) - dy * (right - x0))
        on_corner = off_line < _TOO_CLOSE_M * self._metre * (np.abs(dx) + np.abs(dy))

        tail_above, head_above = y0 > top, y1 > top
        crosses = tail_above != head_above
        at_top = x0 + dx * (top - y0) / np.where(crosses, dy, np.inf)
        start, end = np.where(tail_above, at_top, x0), np.where(head_above, at_top, x1)
        low, high = np.maximum(np.minimum(start, end), left), np.maximum(start, end)
        high = np.minimum(high, right)
        run = np.where(dx == 0, np.inf, dx)
        y_low, y_high = y0 + dy * ((low - x0) / run), y0 + dy * ((high - x0) / run)
        within = np.flatnonzero((high > low) & (np.maximum(y_low, y_high) > bottom))
        lid = np.flatnonzero(crosses & (at_top > left) & (at_top < right))

        def both(of_edges: Floats, of_lids: Floats) -> Floats:
            return np.concatenate([of_edges[within], of_lids[lid]])

        segments = _Segments(
            np.concatenate([within, lid]),
            both(low, left),
            both(high, at_top),
            both(y_low, top),
            both(y_high, top),
            both(-np.sign(dx), np.sign(dy)),
        )
        return segments, on_corner


def _areas_below(segments: _Segments, lot: Integers, lots: Edges) -> Floats:
    """The area of its lot that lies below each segment."""
    areas = np.zeros(len(lot))
    west, east = np.minimum(lots.x0, lots.x1), np.maximum(lots.x0, lots.x1)
    for block in blocks(lots.count[lot]):
        row, edge = lots.spread(lot[block])
        low = np.maximum(segments.left[block][row], west[edge])
        high = np.minimum(segments.right[block][row], east[edge])
        facing = np.flatnonzero(high > low)
        row, edge, low, high = row[facing], edge[facing], low[facing], high[facing]

        left, y_left = segments.left[block][row], segments.y_left[block][row]
        slope = (segments.y_right[block][row] - y_left) / (segments.right[block][row] - left)
        x0, y0 = lots.x0[edge], lots.y0[edge]
        dx = lots.x1[edge] - x0
        lot_slope = (lots.y1[edge] - y0) / dx
        gaps = ((y_left - y0) + slope * (x - left) - lot_slope * (x - x0) for x in (low, high))
        between = np.sign(dx) * (high - low) * _mean_above_zero(*gaps)
        areas[block] = np.bincount(row, between, block.stop - block.start)
    return areas


def _mean_above_zero(start: Floats, end: Floats) -> Floats:
    """The mean of max(g, 0), where g goes in a straight line from `start` to `end`."""
    positive = np.maximum(start, 0) + np.maximum(end, 0)
    swing = np.maximum(np.abs(start) + np.abs(end), np.finfo(np.float64).tiny)
    return np.asarray(positive * (positive / swing) / 2)
