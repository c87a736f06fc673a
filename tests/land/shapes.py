"""Invented layers, drawn in metres on an equal-area map so that areas can be worked by hand."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from hypothesis import strategies as st

from popgeo.land.capacity.saturation import Sectors, Zoning

FLAT = "+proj=laea +lat_0=-25 +lon_0=-49 +ellps=GRS80 +units=m +type=crs"


def layer(shapes, crs=FLAT, **columns):
    return gpd.GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def strip(west, east, south=0, north=100):
    """With the default height, 100 m of width is one hectare."""
    return shapely.box(west, south, east, north)


def table(**densities):
    return pd.DataFrame(
        {"class": list(densities), "density": list(densities.values()), "street_m_ha": 100.0}
    )


def zoning(shapes, classes, land_use, **options):
    return Zoning(layer(shapes, zone=list(classes)), "zone", land_use, "zoning.gpkg", **options)


def sectors(shapes, ids):
    return Sectors(layer(shapes, code=list(ids)), "code", "sectors.gpkg")


def said(log, words):
    return any(words in warning for warning in log.warnings)


@st.composite
def polygon_sets(draw, most=12, size=600):
    """Valid polygons with holes and parts. On the coarse lattice, they share edges and corners."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    step = draw(st.sampled_from([100, 1e-3]))
    shapes = []
    for _ in range(draw(st.integers(1, most))):
        points = np.round(random.uniform(0, size, (random.integers(3, 9), 2)) / step) * step
        shape = shapely.make_valid(shapely.Polygon(points), method="structure")
        if random.random() < 0.3:
            shape = strip(-100, size + 100, -100, size + 100).difference(shape)
        shapes.append(shape if shape.area > 1 else strip(0, 100))
    return np.array(shapes, dtype=object)
