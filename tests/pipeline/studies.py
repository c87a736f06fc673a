"""Small invented studies, with round numbers to check by hand."""

import geopandas as gpd
import shapely

from popgeo.language.log import Log
from popgeo.pipeline.run import compute
from popgeo.read.study_file import read_study

# Equal-area and centred on the shapes, so a square of 1 km is 100 ha.
CRS = "+proj=laea +lat_0=-4 +lon_0=-40 +ellps=GRS80"


def write_boxes(path, field, boxes_km):
    shapes = [shapely.box(*(1000 * side for side in box)) for box in boxes_km.values()]
    gpd.GeoDataFrame({field: list(boxes_km)}, geometry=shapes, crs=CRS).to_file(path)


def write_city(folder):
    """Two sectors that hold 10,000 and 5,000 people; the city gains 200 a year from 10,000."""
    write_boxes(folder / "zoning.gpkg", "zone", {"A": (0, 0, 1, 1), "B": (1, 0, 2, 1)})
    write_boxes(folder / "sectors.gpkg", "name", {"West": (0, 0, 1, 1), "East": (1, 0, 2, 1)})
    (folder / "land_use.csv").write_text("class,density,street_m_ha\nA,100,150\nB,50,100\n")
    (folder / "census.csv").write_text("year,total\n2000,8000\n2010,10000\n")
    (folder / "people.csv").write_text("name,2000,2010\nWest,5000,6000\nEast,3000,4000\n")


CENSUS = '[census]\nfiles = ["census.csv"]\n'
ARITHMETIC = '[projection]\nmethod = "arithmetic"\n'
ZONING = '[zoning]\nfile = "zoning.gpkg"\nclass_field = "zone"\nland_use = "land_use.csv"\n'
SECTORS = '[sectors]\nfile = "sectors.gpkg"\nid_field = "name"\n'
PLAN = CENSUS + ARITHMETIC + ZONING + SECTORS + 'census = "people.csv"\n'


def write_study(folder, text):
    path = folder / "study.toml"
    path.write_text(f"format = 1\n{text}", encoding="utf-8")
    return path


def computed(folder, text):
    return compute(read_study(write_study(folder, text), Log()), Log())


def people(results, level, situation="total", scenario="base", method=None):
    """Units × years."""
    table = results.projections
    wanted = [level, situation, scenario, method or results.method]
    rows = table[(table[["level", "situation", "scenario", "method"]] == wanted).all(axis=1)]
    return rows.pivot(index="id", columns="year", values="population")
