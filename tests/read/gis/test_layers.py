import sqlite3
import zipfile
from contextlib import closing, suppress

import pandas as pd
import pyogrio
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.gis.layers import LAYER_SUFFIXES, find_field, layer_files
from tests.read.gis import samples
from tests.read.gis.samples import (
    BOX,
    BOX_HA,
    UTM_23S,
    contents,
    hectares,
    pack,
    read,
    write,
    zones,
)

GDAL_FORMATS = [".gpkg", ".shp", ".geojson", ".kml", ".kmz", ".fgb", ".gdb"]


def sample(folder, suffix):
    path = folder / f"zonas{suffix}"
    if suffix == ".dxf":
        return samples.save(path, samples.dxf(samples.square("ZR-1") + samples.square("ZR-2")))
    if suffix == ".zip":
        return pack(path, contents(write(folder / "loose" / "zonas.shp").parent))
    return write(path, zones(shapes=[BOX] * 3))


@pytest.mark.parametrize("suffix", GDAL_FORMATS)
def test_every_format_reads_as_gdal_wrote_it(tmp_path, suffix):
    log = Log()
    layer = read(sample(tmp_path, suffix), log)
    assert layer["zona"].tolist() == ["São João"] * 3
    assert hectares(layer) == pytest.approx(BOX_HA, abs=0.005)
    assert log.warnings == []


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".fgb"])
def test_z_is_dropped_and_geometry_is_otherwise_as_drawn(tmp_path, suffix):
    bow_tie = shapely.Polygon([(-46, -23, 7), (-45, -22, 7), (-45, -23, 7), (-46, -22, 7)])
    options = {"SPATIAL_INDEX": "NO"} if suffix == ".fgb" else {}
    layer = read(write(tmp_path / f"z{suffix}", zones(shapes=[bow_tie, None]), **options))
    assert not layer.has_z.any()
    assert shapely.equals_exact(layer.geometry[0], shapely.force_2d(bow_tie), normalize=True)
    assert layer.geometry[1] is None


@pytest.mark.parametrize("suffix", [".gpkg", ".gdb"])
def test_several_layers_are_listed_and_one_can_be_named(tmp_path, suffix):
    path = write(tmp_path / f"city{suffix}", layer="Zonas")
    write(path, zones(zona=["Centro"]), layer="Bairros", append=True)
    with pytest.raises(InputError, match="2 layers: Zonas, Bairros"):
        read(path)
    with pytest.raises(InputError, match='Did you mean "Bairros"'):
        read(path, layer="bairo")
    assert read(path, layer="bairros")["zona"].tolist() == ["Centro"]


def test_layer_styles_is_not_a_layer(tmp_path):
    path = write(tmp_path / "city.gpkg")
    pyogrio.write_dataframe(pd.DataFrame({"styleQML": ["<qgis/>"]}), path, layer="layer_styles")
    assert len(read(path)) == 1


@pytest.mark.parametrize("suffix", [*GDAL_FORMATS, ".zip", ".dxf"])
def test_a_wrong_layer_is_never_ignored(tmp_path, suffix):
    with pytest.raises(InputError, match='no layer "rios"'):
        read(sample(tmp_path, suffix), layer="rios")


def test_a_named_key_is_a_field(tmp_path):
    path = write(tmp_path / "a.gpkg", zones(cd_setor=[41]), FID="cd_setor")
    assert read(path)["cd_setor"].tolist() == [41]


def test_edits_that_qgis_has_not_yet_merged_are_read(tmp_path):
    path = write(tmp_path / "open.gpkg", SPATIAL_INDEX="NO")
    with closing(sqlite3.connect(path, isolation_level=None)) as qgis:
        qgis.execute("PRAGMA journal_mode = WAL")
        qgis.execute("UPDATE open SET zona = 'ZR-9'")
        assert [one.name for one in layer_files(path)] == ["open.gpkg", "open.gpkg-wal"]
        assert read(path)["zona"].tolist() == ["ZR-9"]


@pytest.mark.parametrize("suffix", [*GDAL_FORMATS, ".zip", ".dxf"])
def test_an_odd_path_is_only_a_path_and_nothing_is_written_beside_it(tmp_path, suffix):
    folder = tmp_path / "Até 100%! a;b #1"
    (tmp_path / "plain").mkdir()
    name = sample(tmp_path / "plain", suffix).name
    (tmp_path / "plain").rename(folder)
    before = contents(folder)
    assert len(read(folder / name, crs=UTM_23S if suffix == ".dxf" else None)) > 0
    assert contents(folder) == before
    assert suffix in LAYER_SUFFIXES
    assert all(one.is_file() for one in layer_files(folder / name))


def test_the_content_tells_the_format(tmp_path):
    path = write(tmp_path / "a.gpkg").rename(tmp_path / "download.geojson")
    assert read(path)["zona"].tolist() == ["São João"]


@pytest.mark.parametrize(
    ("name", "content", "told"),
    [
        ("a.gpkg", None, "no such file"),
        ("a.gpkg", b"", "empty"),
        ("a.gpkg", b"not a layer", "damaged"),
        ("a.dwg", b"AC1027\0\0", "ASCII DXF"),
        ("a.dxf", b"AutoCAD Binary DXF\r\n\x1a\0", "ASCII DXF"),
        ("a.dbf", b"\x03", r"Name the \.shp"),
        ("a.zip", b"<!DOCTYPE html><html><body>404", "web page"),
        ("a.json", b'[{"id": 1}]', "not GeoJSON"),
        ("a.geojson", b'{"type": "FeatureCollection", "features": []}', "no features"),
    ],
)
def test_what_is_no_layer_is_named(tmp_path, name, content, told):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=told):
        read(tmp_path / name)


@pytest.mark.parametrize("suffix", [*GDAL_FORMATS, ".zip", ".dxf"])
@pytest.mark.parametrize("kept", [0.1, 0.5, 0.9, 0.98])
def test_a_file_cut_short_is_refused(tmp_path, suffix, kept):
    path = sample(tmp_path, suffix)
    cut = max(path.glob("*.gdbtable")) if suffix == ".gdb" else path
    cut.write_bytes(cut.read_bytes()[: int(cut.stat().st_size * kept)])
    with pytest.raises(InputError, match="damaged"):
        read(path)


@pytest.fixture(scope="module", params=[".shp", ".geojson", ".kml", ".fgb", ".zip", ".dxf"])
def whole(request, tmp_path_factory):
    path = sample(tmp_path_factory.mktemp("whole"), request.param)
    return path, path.read_bytes()


@settings(max_examples=25)
@given(changes=st.lists(st.tuples(st.floats(0, 0.999), st.integers(0, 255)), max_size=3))
def test_corruption_raises_nothing_but_our_error(whole, changes):
    path, content = whole[0], bytearray(whole[1])
    for position, byte in changes:
        content[int(position * len(content))] = byte
    path.write_bytes(content)
    with suppress(InputError):
        assert read(path, crs=UTM_23S if path.suffix == ".dxf" else None).crs is not None


def test_find_field():
    frame = zones(NOME=["a"], nome=["b"], População=[1])
    assert find_field(frame, "nome", where="a.shp") == "nome"
    assert find_field(frame, "POPULACAO", where="a.shp") == "População"
    for wrong in ("Nome", "geometry"):
        with pytest.raises(InputError, match=r"a\.shp.*The fields are: NOME, nome, População\."):
            find_field(frame, wrong, where="a.shp")


@pytest.mark.parametrize(
    ("name", "count", "epsg", "field", "value"),
    [
        ("basins/ceara_basins.gpkg", 12, 4326, "UHE_NM", "Acaraú"),
        ("basins/sao_paulo_ugrhi.shp", 22, 4326, "nome_ugrhi", "Paraíba do Sul"),
        ("curitiba/bairros.shp", 75, 31982, "NOME", "ÁGUA VERDE"),
        ("curitiba/bairros_sad69.shp", 75, 29192, "NOME", "ÁGUA VERDE"),
        ("curitiba/tracts_2010.gpkg", 2395, 4674, "bairro", "Boqueirão"),
        ("curitiba/zoning_2000.kml", 231, 4326, "NM_GRUPO", "ZONAS DE TRANSIÇÃO"),
        ("curitiba/zoning_2019.geojson", 223, 31982, "SG_ZONA", "ZR3"),
        ("sobral/Zoneamento Urbano da Sede.kmz", 498, 4326, "sigla", "ZEIS"),
    ],
)
def test_real_layers_read_with_the_outlines_that_gdal_sees(
    real_data, name, count, epsg, field, value
):
    log = Log()
    layer = read(real_data / name, log)
    assert (len(layer), layer.crs.to_epsg(), log.warnings) == (count, epsg, [])
    assert value in set(layer[field])
    theirs = pyogrio.read_dataframe(real_data / name, columns=[])
    # Outlines only, since GDAL loses holes of the KMZ.
    outlines = [one.explode().exterior.get_coordinates().to_numpy() for one in (layer, theirs)]
    assert (outlines[0] == outlines[1]).all()


def test_every_ring_of_a_real_kmz_is_kept(real_data):
    path = real_data / "sobral" / "Zoneamento Urbano da Sede.kmz"
    with zipfile.ZipFile(path) as archive:
        written = archive.read("doc.kml").count(b"<LinearRing")
    assert len(shapely.get_rings(shapely.get_parts(read(path).geometry))) == written
