import json

import pytest
import shapely

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from tests.read.gis.samples import BOX, geojson, read, save


def test_no_attribute_is_lost(tmp_path):
    nested = {"usos": ["habitação", {"max": 2}]}
    first = {"fid": 1, "NOME": "A", "nome": "a", "lei": nested, "geometry": "x", "n": 1, "k": 2**70}
    second = {"fid": 1, "NOME": "B", "nome": None, "lei": [1, 2], "n": "1A", "ok": True}
    layer = read(save(tmp_path / "a.geojson", geojson(first, second)))
    assert layer["fid"].tolist() == [1, 1]
    assert (layer["NOME"][0], layer["nome"][0], layer["geometry_2"][0]) == ("A", "a", "x")
    assert [json.loads(text) for text in layer["lei"]] == [nested, [1, 2]]
    assert layer["n"].tolist() == ["1", "1A"]
    assert (layer["k"][0], layer["ok"][1]) == (str(2**70), True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings(tmp_path, encoding):
    log = Log()
    path = save(tmp_path / "a.json", geojson({"n": "São João"}), encoding)
    assert read(path, log)["n"][0] == "São João"
    assert bool(log.warnings) == (encoding == "cp1252")


@pytest.mark.parametrize(
    "wkt",
    [
        "POINT (-46 -23)",
        "MULTIPOINT (-46 -23, -45 -22)",
        "LINESTRING (-46 -23, -45 -22)",
        "MULTILINESTRING ((-46 -23, -45 -22), (-44 -23, -44 -22))",
        "MULTIPOLYGON (((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1)), ((10 0, 11 0, 11 1, 10 0)))",
        "GEOMETRYCOLLECTION (POINT (1 1), POLYGON ((0 0, 9 0, 9 9, 0 0)))",
    ],
)
def test_every_kind_of_geometry_even_without_a_feature(tmp_path, wkt):
    shape = shapely.from_wkt(wkt)
    assert read(save(tmp_path / "a.geojson", shapely.to_geojson(shape))).geometry[0] == shape


def test_a_ring_left_open_is_closed(tmp_path):
    corners = {"type": "Polygon", "coordinates": [BOX.exterior.coords[:-1]]}
    assert read(save(tmp_path / "a.geojson", geojson({}, geometry=corners))).geometry[0] == BOX


def test_a_broken_geometry_names_its_feature(tmp_path):
    flat = {"type": "Polygon", "coordinates": [[1, 2], [3, 4]]}
    with pytest.raises(InputError, match="ZR-7"):
        read(save(tmp_path / "a.geojson", geojson({"zona": "ZR-7"}, geometry=flat)))


@pytest.mark.parametrize("note", [{"exceededTransferLimit": True}, {"numberMatched": 2000}])
def test_a_download_that_the_server_cut_is_told(tmp_path, note):
    log = Log()
    read(save(tmp_path / "a.geojson", geojson({}, {}, **note)), log)
    assert "only the first 2 features" in log.warnings[0]


def test_esri_json(tmp_path):
    def ring(side, *, clockwise):
        square = shapely.box(-side / 2, -side / 2, side / 2, side / 2, ccw=not clockwise)
        return [[330_000 + x, 7_390_000 + y] for x, y in square.exterior.coords]

    # An island in a lake, with the island's own pond.
    rings = [ring(100, clockwise=True), ring(40, clockwise=True)]
    rings += [ring(10, clockwise=False), ring(60, clockwise=False)]
    reply = {
        "spatialReference": {"wkid": 31983},
        "exceededTransferLimit": True,
        "features": [
            {"attributes": {"ZONA": "ZR"}, "geometry": {"rings": rings}},
            {"attributes": {"ZONA": "ZC"}},
        ],
    }
    log = Log()
    layer = read(save(tmp_path / "query.json", json.dumps(reply)), log)
    assert (layer.crs.to_epsg(), layer["ZONA"].tolist()) == (31983, ["ZR", "ZC"])
    assert layer.is_valid[0]
    assert layer.area[0] == 100**2 - 60**2 + 40**2 - 10**2
    assert "only the first 2 features" in log.warnings[0]
