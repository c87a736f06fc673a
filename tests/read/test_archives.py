"""Layers and tables as they come packed, and in folders with odd names. All are invented."""

import py7zr
import pytest
import shapely.affinity

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.model.study import TableSource
from popgeo.read import size_limits
from popgeo.read.census.reader import read_census
from popgeo.read.gis.layers import is_layer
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

TABLE = "code;2010\n2312908;500\n"


def pack_7z(path, members, **options):
    with py7zr.SevenZipFile(path, "w", **options) as archive:
        for name, content in members.items():
            archive.writestr(content, name)
    return path


PACKERS = pytest.mark.parametrize(("suffix", "packer"), [(".zip", pack), (".7z", pack_7z)])


@PACKERS
def test_a_shapefile_for_each_zone(tmp_path, suffix, packer):
    beside = shapely.affinity.translate(BOX, 0.01)
    write(tmp_path / "in" / "ZC.shp", zones())
    write(tmp_path / "in" / "ZR 1.shp", zones(UTM_23S, [beside], lei=["12"]))
    path, log = packer(tmp_path / f"zonas{suffix}", contents(tmp_path / "in")), Log()
    layer = read(path, log)
    assert is_layer(path)
    assert layer["layer"].tolist() == ["ZC", "ZR 1"]
    assert hectares(layer[1:]) == pytest.approx(BOX_HA, abs=0.01)
    assert "2 layers are read together" in log.warnings[0]
    assert len(read(path, layer="zr1")) == 1


def test_a_folder_for_each_zone_and_any_mark_in_its_name(tmp_path):
    members = {}
    for shift, name in enumerate(("ZC!", "ZR #1")):
        write(tmp_path / "zona.shp", zones(shapes=[shapely.affinity.translate(BOX, shift / 100)]))
        members |= {f"{name}/!{file}": content for file, content in contents(tmp_path).items()}
    assert read(pack(tmp_path / "zonas!.zip", members))["layer"].tolist() == ["ZC!", "ZR #1"]


def test_layers_over_one_another_are_joined_only_when_asked(tmp_path):
    for name in ("zonas", "bairros"):
        write(tmp_path / "in" / f"{name}.shp")
    path = pack(tmp_path / "a.zip", contents(tmp_path / "in"))
    with pytest.raises(InputError, match=r'--layer bairros .* give "\*"'):
        read(path)
    assert len(read(path, layer="*")) == 2


@PACKERS
def test_a_packed_table(tmp_path, suffix, packer):
    path = packer(tmp_path / f"a{suffix}", {"dados/censo.csv": TABLE, "leia-me.txt": "Olá"})
    assert not is_layer(path)
    assert read_census([TableSource(file=path)], Log())["total"].tolist() == [500]
    path = packer(tmp_path / f"b{suffix}", {"a.csv": TABLE, "b.csv": TABLE})
    with pytest.raises(InputError, match=r"several tables: a.csv, b.csv"):
        read_census([TableSource(file=path)], Log())


def test_a_7z_that_is_locked_cut_or_too_large(tmp_path, monkeypatch):
    members = {"a.geojson": "{}" * 500}
    with pytest.raises(InputError, match="password"):
        read(pack_7z(tmp_path / "locked.7z", members, password="segredo"))
    whole = pack_7z(tmp_path / "whole.7z", members)
    for size in (10, 40, whole.stat().st_size - 5):
        (tmp_path / "cut.7z").write_bytes(whole.read_bytes()[:size])
        with pytest.raises(InputError, match="damaged"):
            read(tmp_path / "cut.7z")
    monkeypatch.setattr(size_limits, "MAX_UNPACKED_BYTES", 100)
    with pytest.raises(InputError, match="over the limit"):
        read(whole)


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.fgb", "a.gdb", "a.geojson", "a.zip"])
def test_a_path_with_an_exclamation_mark(tmp_path, name):
    write(tmp_path / "in" / name.replace(".zip", ".shp"))
    members = contents(tmp_path / "in")
    pack(tmp_path / "in" / "a.zip", members)
    folder = (tmp_path / "in").rename(tmp_path / "!Projetos #1")
    assert hectares(read(folder / name)) == pytest.approx(BOX_HA, abs=0.01)
