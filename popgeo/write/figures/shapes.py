"""A layer's polygons on the pixels of a figure: once for all its maps, and light in an SVG."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pyproj
import shapely
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from popgeo.model.arrays import Floats, Integers, Mask, Objects
from popgeo.write.figures.page import POINTS_PER_INCH, Page


@dataclass(frozen=True)
class Frame:
    """From a layer's coordinates to a grid of `cells` along the map's longer side."""

    crs: pyproj.CRS
    origin: Floats
    cells_per_unit: Floats  # along x and y
    size: Floats  # in cells
    metres_per_cell: float  # true at the map's centre

    @classmethod
    def around(cls, geometry: gpd.GeoSeries, cells: int) -> "Frame":
        bounds, crs = geometry.total_bounds, geometry.crs
        origin, span = bounds[:2], bounds[2:] - bounds[:2]
        centre, step = origin + span / 2, span.max() / 1000
        probes = centre + step * np.array([[0, 0], [1, 0], [0, 1]])
        to_degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        lon, lat = to_degrees.transform(*probes.T)
        # Measured on the ellipsoid, since neither a degree nor a Mercator metre is a metre.
        metres_per_unit = (
            pyproj.Geod(ellps="GRS80").inv(lon[[0, 0]], lat[[0, 0]], lon[1:], lat[1:])[2] / step
        )
        metres_per_cell = float((span * metres_per_unit).max() / cells)
        cells_per_unit = metres_per_unit / metres_per_cell
        return cls(crs, origin, cells_per_unit, span * cells_per_unit, metres_per_cell)

    def cells(self, coordinates: Floats) -> Floats:
        return (coordinates - self.origin) * self.cells_per_unit


@dataclass(frozen=True)
class Rings:
    """Closed rings on the grid, in order of feature. Holes run against their shells."""

    vertices: Integers
    starts: Mask  # of each ring
    feature: Integers  # of each vertex

    @classmethod
    def of(cls, geometry: gpd.GeoSeries, frame: Frame) -> "Rings":
        present = np.flatnonzero(~(geometry.isna() | geometry.is_empty))
        polygons = shapely.orient_polygons(geometry.to_crs(frame.crs).to_numpy()[present])
        parts, owner = shapely.get_parts(polygons, return_index=True)
        rings, part = shapely.get_rings(parts, return_index=True)
        coordinates, ring = shapely.get_coordinates(rings, return_index=True)
        vertices = np.rint(frame.cells(coordinates)).astype(np.int64)
        starts = np.diff(ring, prepend=-1) > 0
        moved = starts | np.diff(vertices, axis=0, prepend=0).any(axis=1)
        kept = moved & (np.bincount(ring[moved])[ring] > 3)
        return cls(vertices[kept], starts[kept], present[owner[part[ring[kept]]]])

    def path(self, chosen: Mask) -> Path:
        kept = chosen[self.feature]
        return Path(self.vertices[kept], np.where(self.starts[kept], Path.MOVETO, Path.LINETO))

    def svg(self, chosen: Mask) -> str:
        features, outlines = self._svg_outlines
        return "".join(outlines[chosen[features]])

    def borders(self, groups: Integers) -> "Rings":
        """The open lines between groups of features and around them, as one feature."""
        side = np.flatnonzero(~self.starts[1:])
        corner = (self.vertices - self.vertices.min()) @ np.array([1 << 16, 1])
        low, high = np.sort([corner[side], corner[side + 1]], axis=0)
        # An edge inside a group is run once each way.
        edges = np.column_stack([low, high, groups[self.feature[side]]]) @ np.array(
            [1 << 36, 1 << 8, 1]
        )
        _, edge = np.unique(edges, return_inverse=True)
        side = side[np.bincount(edge, np.sign(corner[side + 1] - corner[side]))[edge] != 0]
        drawn = np.zeros(len(corner) + 1, dtype=bool)
        drawn[side + 1] = True
        kept = drawn[:-1] | drawn[1:]
        return Rings(self.vertices[kept], ~drawn[:-1][kept], np.zeros(kept.sum(), dtype=np.int64))

    @cached_property
    def _svg_outlines(self) -> tuple[Integers, Objects]:
        """Each feature's path in small whole steps, a fifth of the size of matplotlib's."""
        steps = np.where(
            self.starts[:, None], self.vertices, np.diff(self.vertices, axis=0, prepend=0)
        )
        features, firsts = np.unique(self.feature, return_index=True)
        pattern = np.where(self.starts, "M%d %dl", " %d %d").tolist()
        numbers = steps.ravel().tolist()
        outlines = [
            "".join(pattern[first:last]) % tuple(numbers[2 * first : 2 * last])
            for first, last in pairwise([*firsts.tolist(), len(pattern)])
        ]
        return features, np.array(outlines, dtype=object)


@dataclass(frozen=True)
class Coat:
    """Some features, filled or outlined or both."""

    rings: Rings
    chosen: Mask
    fill: str | None = None
    stroke: str | None = None
    stroke_pt: float = 0.0


class Drawing(Artist):
    """Paints coats into the PNG, and leaves a place in the SVG for their short paths."""

    def __init__(
        self, page: Page, coats: Sequence[Coat], corner_pt: Floats, points_per_cell: float
    ) -> None:
        super().__init__()
        self.coats = coats
        self.placed = Affine2D().scale(points_per_cell).translate(*corner_pt) + page.points
        top = page.figure.get_figheight() * POINTS_PER_INCH
        left, bottom = corner_pt[0], top - corner_pt[1]
        matrix = f"{points_per_cell:.6f} 0 0 {-points_per_cell:.6f} {left:.2f} {bottom:.2f}"
        paths = "".join(
            f'<path fill="{coat.fill or "none"}" stroke="{coat.stroke or "none"}" '
            f'stroke-width="{coat.stroke_pt / points_per_cell:.2f}" '
            f'd="{coat.rings.svg(coat.chosen)}"/>\n'
            for coat in coats
        )
        page.svg_parts["map"] = f'<g id="map" transform="matrix({matrix})">\n{paths}</g>'

    def draw(self, renderer: RendererBase) -> None:
        renderer.open_group("map", gid="map")
        for coat in self.coats if isinstance(renderer, RendererAgg) else ():
            pen = renderer.new_gc()
            pen.set_linewidth(coat.stroke_pt)
            pen.set_foreground(coat.stroke or "black")
            pen.set_snap(False)
            path = coat.rings.path(coat.chosen)
            path.should_simplify = False
            renderer.draw_path(pen, path, self.placed, to_rgba(coat.fill) if coat.fill else None)
        renderer.close_group("map")
