"""Small invented layers, in every format."""

import json
import zipfile
from pathlib import Path

import geopandas
import pyogrio
import pyproj
import shapely

from popgeo.language.log import Log
from popgeo.model.study import LayerSource
from popgeo.read.gis.layers import read_layer

ROOT = Path(__file__).parents[3]
BOX = shapely.box(-46.64, -23.56, -46.63, -23.55)
BOX_HA = 113.08  # on the GRS 80 ellipsoid
UTM_23S = "EPSG:31983"


def read(path, log=None, **hints):
    return read_layer(LayerSource(file=path, **hints), Log() if log is None else log, flags="--")


def zones(crs="EPSG:4674", shapes=(BOX,), **fields):
    fields = fields or {"zona": ["São João"] * len(shapes)}
    return geopandas.GeoDataFrame(fields, geometry=list(shapes), crs="EPSG:4674").to_crs(crs)


def write(path, frame=None, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    driver = {".gdb": "OpenFileGDB", ".kml": "LIBKML", ".kmz": "LIBKML"}.get(path.suffix)
    pyogrio.write_dataframe(zones() if frame is None else frame, path, driver=driver, **options)
    return path


def hectares(frame):
    outline = shapely.orient_polygons(frame.to_crs("EPSG:4674").geometry.iloc[0])
    return pyproj.Geod(ellps="GRS80").geometry_area_perimeter(outline)[0] / 10_000


def pack(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def contents(folder):
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def save(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def geojson(*properties, geometry=None, **members):
    shape = geometry or BOX.__geo_interface__
    features = [{"type": "Feature", "properties": one, "geometry": shape} for one in properties]
    return json.dumps(
        {"type": "FeatureCollection", **members, "features": features}, ensure_ascii=False
    )


def kml(body):
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<kml xmlns="http://www.opengis.net/kml/2.2">'
        f"<Document>{body}</Document></kml>"
    )


def placemark(inside="<name>ZR-1</name>", between=","):
    ring = " ".join(f"{x}{between}{y}{between}760" for x, y in BOX.exterior.coords)
    return (
        f"<Placemark>{inside}<Polygon><outerBoundaryIs><LinearRing><coordinates>{ring}"
        "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark>"
    )


def dxf(entities, blocks=(), header=()):
    def section(name, pairs):
        return [(0, "SECTION"), (2, name), *pairs, (0, "ENDSEC")]

    pairs = [*section("HEADER", header), *section("BLOCKS", blocks), *section("ENTITIES", entities)]
    return "".join(f"{code:3}\r\n{value}\r\n" for code, value in [*pairs, (0, "EOF")])


def square(layer, x=330_000, y=7_390_000, closed=True):
    """A polyline round one hectare."""
    corners = [(x, y), (x + 100, y), (x + 100, y + 100), (x, y + 100)]
    vertices = [pair for east, north in corners for pair in ((10, east), (20, north))]
    return [(0, "LWPOLYLINE"), (8, layer), (90, 4), (70, int(closed)), *vertices]


def block(name, entities):
    return [(0, "BLOCK"), (2, name), *entities, (0, "ENDBLK")]


def insert(name, layer="0", x=0, y=0):
    return [(0, "INSERT"), (8, layer), (2, name), (10, x), (20, y)]
