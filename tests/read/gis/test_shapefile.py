import pytest

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.gis.layers import layer_files
from tests.read.gis.samples import BOX, contents, pack, read, write, zones

NAMES = ["São João", "IRMÃ", "Ação – 1"]


@pytest.mark.parametrize(
    ("encoding", "note", "is_warned"),
    [
        ("UTF-8", None, False),
        ("UTF-8", "1252", False),
        ("cp1252", None, False),
        ("cp1252", "ANSI 1252", False),
        ("cp1252", "ISO-8859-1", False),
        ("cp1252", "System", False),
        ("cp1252", "UTF-8", True),
        ("cp850", None, True),
        ("cp850", "850", False),
    ],
)
def test_accents_survive_any_claim(tmp_path, encoding, note, is_warned):
    names = NAMES[:2] if encoding == "cp850" else NAMES
    frame = zones(shapes=[BOX] * (len(names) + 1), Área=[*names, None])
    path = write(tmp_path / "a.shp", frame, encoding=encoding)
    path.with_suffix(".cpg").unlink()
    if note:
        path.with_suffix(".cpg").write_text(note)
    log = Log()
    assert read(path, log)["Área"].dropna().tolist() == names
    assert bool(log.warnings) == is_warned


def test_a_letter_cut_by_the_width_of_its_field(tmp_path):
    table = write(tmp_path / "a.shp", zones(shapes=[BOX] * 2, n=["São", "Paraná"])).with_suffix(
        ".dbf"
    )
    table.write_bytes(table.read_bytes().replace("á".encode(), b"\xc3 "))
    assert read(tmp_path / "a.shp")["n"].tolist() == ["São", "Paran"]


def test_a_stated_encoding_is_obeyed_or_refused(tmp_path):
    path = write(tmp_path / "a.shp", zones(n=["Łódź"]), encoding="cp1250")
    assert read(path, encoding="cp1250")["n"].tolist() == ["Łódź"]
    for wrong in ("utf-8", "klingon", "zip"):
        with pytest.raises(InputError, match=f'cannot be read as "{wrong}"'):
            read(path, encoding=wrong)


@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson"])
def test_accents_that_were_saved_garbled_are_mended_aloud(tmp_path, suffix):
    frame = zones(shapes=[BOX] * 3, n=["SÃ£o JoÃ£o", "AÃ‡ÃƒO", "SÃO JOÃO"])
    log = Log()
    assert read(write(tmp_path / f"a{suffix}", frame), log)["n"].tolist() == [
        "São João",
        "AÇÃO",
        "SÃO JOÃO",
    ]
    assert "garbled" in log.warnings[0]


def test_a_geopackage_that_is_not_in_utf8(tmp_path):
    path = write(tmp_path / "a.gpkg", zones(n=["S_o Jo_o"]))
    path.write_bytes(path.read_bytes().replace(b"S_o Jo_o", "São João".encode("cp1252")))
    log = Log()
    assert read(path, log)["n"].tolist() == ["São João"]
    assert "cp1252" in log.warnings[0]


def test_suffixes_in_any_case(tmp_path):
    write(tmp_path / "a.shp", zones("EPSG:31983"))
    for part in list(tmp_path.iterdir()):
        part.rename(tmp_path / (part.name.title() if part.suffix == ".prj" else part.name.upper()))
    assert read(tmp_path / "A.SHP").crs == "EPSG:31983"
    assert set(layer_files(tmp_path / "A.SHP")) == set(tmp_path.iterdir())


def test_a_missing_index_is_not_needed(tmp_path):
    path = write(tmp_path / "a.shp", zones(shapes=[BOX, None, BOX.buffer(1)], n=[1, 2, 3]))
    whole = read(path)
    path.with_suffix(".shx").unlink()
    assert read(path).equals(whole)


def test_a_missing_table_is_told(tmp_path):
    write(tmp_path / "a.shp").with_suffix(".dbf").unlink()
    log = Log()
    assert list(read(tmp_path / "a.shp", log)) == ["geometry"]
    assert ".dbf file is missing" in log.warnings[0]


@pytest.mark.parametrize("suffix", [".dbf", ".shx"])
def test_a_part_cut_short(tmp_path, suffix):
    part = write(tmp_path / "a.shp", zones(shapes=[BOX] * 3)).with_suffix(suffix)
    part.write_bytes(part.read_bytes()[:-8])
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "a.shp")


def test_a_table_of_another_length(tmp_path):
    path = write(tmp_path / "a.shp", zones(shapes=[BOX] * 3))
    write(tmp_path / "b.shp").with_suffix(".dbf").replace(path.with_suffix(".dbf"))
    with pytest.raises(InputError, match=r"3 shapes, but its \.dbf has 1 rows"):
        read(path)


def test_a_prj_that_means_nothing_counts_as_none(tmp_path):
    write(tmp_path / "a.shp", zones("EPSG:31983")).with_suffix(".prj").write_text("PROJCS[oops")
    assert read(tmp_path / "a.shp", crs="31983").crs == "EPSG:31983"


@pytest.mark.parametrize("folder", ["", "Plano Diretor/Versão 2/", "shp\\"])
def test_zipped_in_a_subfolder_with_upper_case_suffixes(tmp_path, folder):
    parts = contents(write(tmp_path / "loose" / "zonas.shp").parent)
    members = {folder + name.upper(): content for name, content in parts.items()}
    members |= {"__MACOSX/._ZONAS.SHP": b"\0", "metadata.json": "{}", "leia-me.txt": "olá"}
    assert read(pack(tmp_path / "A.ZIP", members))["zona"].tolist() == ["São João"]


def test_the_layers_of_a_zip_are_listed_across_its_files(tmp_path):
    write(tmp_path / "in" / "zonas.shp", zones(n=["shp"]))
    write(tmp_path / "in" / "base.gdb", zones(n=["gdb"]), layer="rios")
    write(tmp_path / "in" / "lotes.kmz", zones(n=["kmz"]))
    path = pack(tmp_path / "a.zip", contents(tmp_path / "in"))
    with pytest.raises(InputError, match="3 layers: rios, lotes, zonas"):
        read(path)
    chosen = [read(path, layer=name)["n"][0] for name in ("rios", "Lotes", "zonas.shp")]
    assert chosen == ["gdb", "kmz", "shp"]


def test_namesakes_in_a_zip_are_told_apart_by_folder(tmp_path):
    for year in ("2000", "2019"):
        write(tmp_path / "in" / year / "zonas.shp", zones(n=[year]))
    path = pack(tmp_path / "a.zip", contents(tmp_path / "in"))
    with pytest.raises(InputError, match=r"2000/zonas\.shp, 2019/zonas\.shp"):
        read(path, layer="zonas")
    assert read(path, layer="2019/zonas.shp")["n"][0] == "2019"


def test_a_zip_with_no_layer_lists_what_it_has(tmp_path):
    with pytest.raises(InputError, match=r"only: mapa\.pdf"):
        read(pack(tmp_path / "a.zip", {"mapa.pdf": "%PDF"}))
