"""True areas on the ellipsoid, for geometry in any CRS."""

from functools import lru_cache

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS, Transformer

from popgeo.language.errors import InputError
from popgeo.language.text import Text
from popgeo.model.arrays import Floats, Objects

M2_PER_HA = 10_000.0
# Across this span no usual projection's scale strays 0.02% from its value at the centre.
SMALL_SPAN_M = 2_000.0
# Across this one the scale changes linearly, so its mean is its value at the centroid.
_MEDIUM_SPAN_M = 20_000.0
_FEW_TO_REPROJECT = 2000  # quicker than importing the interpolation
_SCALE_GRID_M = 10_000.0
_SCALE_STEP_M = 10.0
_LONGEST_MOVED_EDGE_M = 500.0


class Ground:
    """How the plane of one CRS lies on the ellipsoid. An edge is straight in that plane."""

    def __init__(self, crs: CRS) -> None:
        geodetic = crs.geodetic_crs
        if geodetic is None or geodetic.ellipsoid is None or crs.is_geocentric:
            raise InputError(
                'The CRS "{name}" is not a map of the Earth, so areas cannot be measured in it. '
                'State the real one, such as crs = "EPSG:31982".',
                name=crs.name,
            )
        self.crs = crs
        self._to_angles = Transformer.from_crs(crs, geodetic, always_xy=True)
        self._radians_per_angle = geodetic.axis_info[0].unit_conversion_factor
        self._radius_m = geodetic.ellipsoid.semi_major_metre
        flattened = geodetic.ellipsoid.semi_minor_metre / self._radius_m
        self._eccentricity = max(float(np.sqrt(1 - flattened**2)), 1e-9)  # a sphere has none
        unit = crs.axis_info[0].unit_conversion_factor
        # Nominal: good for tolerances and steps, never for measuring.
        self.metre = 1 / (unit * self._radius_m if crs.is_geographic else unit)

    def hectares(self, polygons: Objects) -> Floats:
        """Each polygon's area; zero for an empty one, NaN for a missing one."""
        bounds, areas = shapely.bounds(polygons), shapely.area(polygons)
        span = spans(bounds)
        small, large = span <= SMALL_SPAN_M * self.metre, span > _MEDIUM_SPAN_M * self.metre
        medium = (span > SMALL_SPAN_M * self.metre) & ~large
        areas[small] *= self.scale(bounds[small])
        areas[medium] *= self.scale(shapely.bounds(shapely.centroid(polygons[medium])))
        dense = shapely.segmentize(polygons[large], span[large] / 100)
        areas[large] = shapely.area(shapely.transform(dense, self._equal_area))
        return np.asarray(areas / M2_PER_HA)

    def scale(self, bounds: Floats) -> Floats:
        """True square metres per square unit, at the centre of each box."""
        centres = (bounds[:, :2] + bounds[:, 2:]) / 2
        if not len(centres):
            return np.empty(0)
        step = _SCALE_GRID_M * self.metre
        origin = np.array([centres[:, 0].min(), centres[:, 1].min()])
        x, y = ((centres - origin) / step).T
        columns, rows = int(x.max()) + 2, int(y.max()) + 2
        if len(centres) <= max(columns * rows, _FEW_TO_REPROJECT):
            return self._scale_at(centres)
        from scipy.ndimage import map_coordinates

        # The scale is smooth, so a few nodes spare reprojecting every lot.
        nodes = origin + step * np.indices((columns, rows)).reshape(2, -1).T
        grid = self._scale_at(nodes).reshape(columns, rows)
        return np.asarray(map_coordinates(grid, [x, y], order=1))

    def degrees(self, points: Floats) -> Floats:
        """Longitude and latitude; not finite where a point is off the Earth."""
        angles = np.column_stack(self._to_angles.transform(points[:, 0], points[:, 1]))
        degrees = np.degrees(angles * self._radians_per_angle)
        return np.where(np.abs(degrees) <= (360, 90 + 1e-9), degrees, np.nan)

    def _scale_at(self, points: Floats) -> Floats:
        half = _SCALE_STEP_M * self.metre / 2
        along_x, along_y = (
            self._equal_area(points + step) - self._equal_area(points - step)
            for step in np.eye(2) * half
        )
        cell = along_x[:, 0] * along_y[:, 1] - along_x[:, 1] * along_y[:, 0]
        return np.asarray(np.abs(cell) / (2 * half) ** 2)

    def _equal_area(self, points: Floats) -> Floats:
        """Lambert's cylindrical equal-area projection of the ellipsoid, in metres."""
        longitude, latitude = np.radians(self.degrees(points)).T
        e, sine = self._eccentricity, np.sin(latitude)
        q = (1 - e**2) * (sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e)
        return np.asarray(self._radius_m * np.column_stack([longitude, q / 2]))


@lru_cache(maxsize=16)
def ground_of(crs: CRS) -> Ground:
    return Ground(crs)


def hectares(geometry: gpd.GeoSeries) -> Floats:
    """The true area of each valid polygon, whatever its CRS and the direction of its rings.

    >>> block = gpd.GeoSeries([shapely.box(-46.64, -23.56, -46.63, -23.55)], crs=4674)
    >>> hectares(block).round(2)
    array([113.08])
    """
    return ground_of(geometry.crs).hectares(shapes_of(geometry))


def shapes_of(layer: gpd.GeoDataFrame | gpd.GeoSeries) -> Objects:
    """A layer's geometries, in an array that is safe to change."""
    return np.array(layer.geometry.array, dtype=object)


def spans(bounds: Floats) -> Floats:
    """The longer side of each box."""
    return np.asarray(np.maximum(bounds[:, 2] - bounds[:, 0], bounds[:, 3] - bounds[:, 1]))


def reproject(shapes: Objects, source: CRS, target: CRS) -> Objects:
    """Move geometry to another CRS, bending long edges as the projection does."""
    if source == target:
        return shapes
    dense = shapely.segmentize(shapes, _LONGEST_MOVED_EDGE_M * ground_of(source).metre)
    return shapes_of(gpd.GeoSeries(dense, crs=source).to_crs(target))


def extent_in_degrees(layer: gpd.GeoDataFrame | gpd.GeoSeries, where: str) -> Floats:
    """West, south, east and north. Coordinates that the layer's CRS cannot hold are refused."""
    bounds = shapely.bounds(shapes_of(layer))
    if np.isnan(bounds).all():
        raise InputError("{file}: the layer has no geometry. Choose another layer.", file=where)
    low, high = np.nanmin(bounds[:, :2], axis=0), np.nanmax(bounds[:, 2:], axis=0)
    if np.isfinite([low, high]).all():
        lattice = low + (high - low) * np.indices((9, 9)).reshape(2, -1).T / 8
        degrees = ground_of(layer.crs).degrees(lattice)
        if np.isfinite(degrees).all():
            return np.concatenate([degrees.min(axis=0), degrees.max(axis=0)])
    raise InputError(
        "{file}: coordinates from ({x0:.0f}; {y0:.0f}) to ({x1:.0f}; {y1:.0f}) are not possible "
        'in "{name}". State the real CRS, such as crs = "EPSG:31982".',
        file=where,
        x0=low[0],
        y0=low[1],
        x1=high[0],
        y1=high[1],
        name=layer.crs.name,
    )


def require_overlap(
    a: gpd.GeoDataFrame | gpd.GeoSeries,
    b: gpd.GeoDataFrame | gpd.GeoSeries,
    where_a: str,
    where_b: str,
    *,
    reach_m: float = 0.0,
) -> None:
    """Refuse two layers whose extents are further apart than `reach_m`."""
    first, second = extent_in_degrees(a, where_a), extent_in_degrees(b, where_b)
    gap = np.maximum(first[:2], second[:2]) - np.minimum(first[2:], second[2:])
    metres_per_degree = 110_000 * np.array([np.cos(np.radians(first[1])), 1])
    if (gap * metres_per_degree > reach_m).any():
        raise apart(a, b, where_a, where_b)


def apart(
    a: gpd.GeoDataFrame | gpd.GeoSeries,
    b: gpd.GeoDataFrame | gpd.GeoSeries,
    where_a: str,
    where_b: str,
) -> InputError:
    """The error for two layers that have no land in common."""
    return InputError(
        "{a} and {b} do not meet. The first covers {extent_a}; the second covers {extent_b}. "
        "Check that they are of the same place, and state `crs` for the one that is misplaced.",
        a=where_a,
        b=where_b,
        extent_a=_describe(extent_in_degrees(a, where_a)),
        extent_b=_describe(extent_in_degrees(b, where_b)),
    )


def _describe(extent: Floats) -> Text:
    west, south, east, north = extent
    return Text(
        "longitudes {west:.3f} to {east:.3f} and latitudes {south:.3f} to {north:.3f}",
        west=west,
        east=east,
        south=south,
        north=north,
    )
