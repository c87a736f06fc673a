"""No file makes the reader reach out. Every reference here is to the test's own server or file."""

import sqlite3
import stat
import subprocess
import sys
import zipfile
from contextlib import closing

import pytest

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.gis.layers import LAYER_SUFFIXES
from tests.read.gis import samples
from tests.read.gis.samples import UTM_23S, geojson, kml, pack, placemark, read, save, write
from tests.read.ibge.server import serve


@pytest.fixture
def url(monkeypatch, tmp_path):
    with serve(monkeypatch, tmp_path) as server:
        yield f"{server.url}/other.geojson"
        assert server.requests == []


@pytest.fixture
def vrt(tmp_path):
    other = write(tmp_path / "other.geojson", samples.zones(zona=["from the other file"]))
    return (
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )


@pytest.mark.parametrize("suffix", [".vrt", *LAYER_SUFFIXES])
def test_a_vrt_under_any_suffix(tmp_path, vrt, suffix):
    with pytest.raises(InputError, match="outside itself"):
        read(save(tmp_path / f"a{suffix}", vrt))


def test_a_vrt_in_a_zip(tmp_path, vrt):
    with pytest.raises(InputError, match="outside itself"):
        read(pack(tmp_path / "a.zip", {"a.shp": vrt}))


def test_a_vrt_behind_the_first_bytes_of_another_format(tmp_path, vrt):
    drawing = save(tmp_path / "a.dxf", f"999\n{vrt}\n" + samples.dxf(samples.square("ZR-1")))
    assert read(drawing, crs=UTM_23S)["Layer"].tolist() == ["ZR-1"]
    with pytest.raises(InputError, match="damaged"):
        read(save(tmp_path / "a.fgb", f"fgb\x03fgb\x01{vrt}"))


@pytest.mark.parametrize("prefix", ["", "/vsicurl/", "/vsizip//vsicurl/", "zip+"])
def test_an_address_is_not_a_file(url, prefix):
    with pytest.raises(InputError, match="only files on this computer"):
        read(prefix + url)


def test_a_network_link_is_told_and_not_followed(tmp_path, url):
    link = f"<NetworkLink><Link><href>{url}</href></Link></NetworkLink>"
    with pytest.raises(InputError, match="outside itself"):
        read(save(tmp_path / "a.kml", kml(link)))
    log = Log()
    styled = placemark(f"<styleUrl>{url}#a</styleUrl>")
    assert len(read(pack(tmp_path / "a.kmz", {"doc.kml": kml(link + styled)}), log)) == 1
    assert url in log.warnings[0]


def test_xml_entities(tmp_path, url):
    other = save(tmp_path / "other.txt", "from the other file").as_uri()
    for doctype in (f'[<!ENTITY e SYSTEM "{other}">]', '[<!ENTITY e "ha">]', f'SYSTEM "{url}"'):
        text = f"<!DOCTYPE kml {doctype}><kml>{placemark('<name>&e;</name>')}</kml>"
        with pytest.raises(InputError, match="outside itself"):
            read(save(tmp_path / "a.kml", text))


def test_a_crs_that_is_a_link(tmp_path, url):
    link = {"type": "link", "properties": {"href": url, "type": "proj4"}}
    on_geometry = samples.BOX.__geo_interface__ | {"crs": link}
    named = {"type": "name", "properties": {"name": url}}
    for text in (geojson({}, crs=link), geojson({}, geometry=on_geometry), geojson({}, crs=named)):
        path = save(tmp_path / "a.geojson", text)
        with pytest.raises(InputError, match="Set `crs`"):
            read(path)
        assert read(path, crs="EPSG:4674").crs == "EPSG:4674"


def test_a_crs_that_names_a_grid_file(tmp_path, url):
    crs = {"type": "name", "properties": {"name": f"+proj=longlat +ellps=GRS80 +nadgrids={url}"}}
    with pytest.raises(InputError, match="outside itself"):
        read(save(tmp_path / "a.geojson", geojson({}, crs=crs)))


def test_proj_stays_offline_whatever_the_environment_says(tmp_path, url, monkeypatch):
    monkeypatch.setenv("PROJ_NETWORK", "ON")
    monkeypatch.setenv("PROJ_NETWORK_ENDPOINT", url)
    monkeypatch.setenv("PROJ_USER_WRITABLE_DIRECTORY", str(tmp_path))
    path = write(tmp_path / "a.shp", samples.zones("EPSG:29193"))
    script = (
        "import sys, pyproj.network as network; from tests.read.gis.samples import read\n"
        "assert network.is_network_enabled()\n"
        "read(sys.argv[1]).to_crs(4674)\n"
        "assert not network.is_network_enabled()"
    )
    subprocess.run([sys.executable, "-c", script, path], check=True, timeout=120, cwd=samples.ROOT)


def test_a_geopackage_table_that_is_another_file(tmp_path):
    other = write(tmp_path / "other.geojson")
    path = write(tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path, isolation_level=None)) as database:
        database.execute("PRAGMA writable_schema = ON")
        sql = f"CREATE VIRTUAL TABLE b USING VirtualOGR('{other}')"
        database.execute("INSERT INTO sqlite_master VALUES ('table', 'b', 'b', 0, ?)", [sql])
    with pytest.raises(InputError, match="outside itself"):
        read(path)


@pytest.mark.parametrize("name", ["../a.geojson", "b\\..\\..\\a.geojson", "C:/a.geojson", None])
def test_a_path_out_of_a_zip(tmp_path, name):
    with pytest.raises(InputError, match="points outside"):
        read(pack(tmp_path / "a.zip", {name or str(tmp_path / "a.geojson"): geojson({})}))
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]


def test_a_symbolic_link_in_a_zip(tmp_path):
    link = zipfile.ZipInfo("a.geojson")
    link.external_attr = stat.S_IFLNK << 16
    with pytest.raises(InputError, match="points outside"):
        read(pack(tmp_path / "a.zip", {link: str(write(tmp_path / "other.geojson"))}))
