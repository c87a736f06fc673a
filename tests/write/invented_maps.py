"""Small invented results for the tests of maps, with names that are hard to keep as text."""

import geopandas as gpd
import numpy as np
import pandas as pd
from shapely import box

from popgeo.language.text import Text
from popgeo.model.results import Layer, Results
from popgeo.model.study import Study
from popgeo.model.trajectories import Paths

UTM = "EPSG:31984"
AWKWARD = 'Olho d\'Água "<b>&" $x^$ [% 1+1 %] ../CON'
NAMES = ["Alfa", AWKWARD, "_Gama", "Sem mapa"]
YEARS = np.arange(2010, 2013)
PEOPLE = np.array([[1000, 1100, 1210], [5000, 5000, 5000], [0, 0, 0], [400, 200, 100]], float)


def squares(count, side_m=1000):
    """A row of squares, from west to east."""
    return [
        box(5e5 + i * side_m, 9.5e6, 5e5 + (i + 1) * side_m, 9.5e6 + side_m) for i in range(count)
    ]


def paths(
    level="place", people=PEOPLE, *, years=YEARS, method="geometric", scenario="base", **more
):
    ids = np.array([str(number) for number in range(1, len(people) + 1)], object)
    names = np.array(NAMES[: len(people)], object)
    return Paths(level, scenario, method, ids, names, years, {"total": people}, **more)


def places(attributes=None, **columns):
    """Three squares of 100 ha, and a place with no polygon."""
    features = gpd.GeoDataFrame(
        {
            "id": ["1", "2", "3", "4"],
            "name": NAMES,
            "area_ha": [100, 100, 100, np.nan],
            "saturation": [2420, 5000, np.nan, np.nan],
            "why": pd.Series([Text("No data")] * 4, dtype=object),
            **columns,
        },
        geometry=[*squares(3), None],
        crs=UTM,
    )
    return Layer(features, attributes)


def zones(classes=("ZR", AWKWARD, "ZR"), density=(50.0, 0.0, 50.0), geometry=None):
    ids = [str(number) for number in range(len(classes))]
    columns = {"id": ids, "name": classes, "class": classes, "area_ha": 100.0, "density": density}
    features = gpd.GeoDataFrame(columns, geometry=geometry or squares(len(classes)), crs=UTM)
    return Layer(features.assign(saturation=features["density"] * 100, street_m=0.0))


def results(**changes):
    usual = {
        "study": Study(),
        "title": AWKWARD,
        "language": "en",
        "method": "geometric",
        "paths": [paths()],
        "layers": {"places": places()},
        "credits": ["Invented for a test"],
    }
    return Results(**usual | changes)
