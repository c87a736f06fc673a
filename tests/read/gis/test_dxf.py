import pytest

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from tests.read.gis.samples import UTM_23S, block, dxf, insert, read, save, square


def test_closed_polylines_are_polygons_with_their_layer_as_class(tmp_path):
    label = [(0, "TEXT"), (8, "Textos"), (10, 330_050), (20, 7_390_050), (40, 2), (1, "ZR-1")]
    entities = square("ZR-1") + square("ZC") + square("ZC", closed=False) + label
    path, log = save(tmp_path / "a.dxf", dxf(entities)), Log()
    layer = read(path, log, crs=UTM_23S)
    assert layer["Layer"].tolist() == ["ZR-1", "ZC", "ZC", "Textos"]
    assert layer.area.tolist() == [10_000, 10_000, 0, 0]
    assert "not closed enclose no area: ZC (1)" in log.warnings[0]
    assert len(read(path, layer="zr1", crs=UTM_23S)) == 1
    with pytest.raises(InputError, match="Set `crs`"):
        read(path)


def test_a_line_two_centimetres_short_of_closing_is_a_zone(tmp_path):
    line = [*square("ZC", closed=False), (10, 330_000), (20, 7_390_000.02)]
    line[2], log = (90, 5), Log()
    layer = read(save(tmp_path / "a.dxf", dxf(line)), log, crs=UTM_23S)
    assert layer.area.tolist() == [10_000]
    assert "were closed: ZC (1)" in log.warnings[0]


def test_blocks_are_placed_and_keep_the_layers_inside_them(tmp_path):
    blocks = block("quadra", square("ZR-1", 0, 0) + square("ZC", 100, 0) + square("0", 200, 0))
    drawing = dxf(insert("quadra", "ZI", 330_000, 7_390_000), blocks)
    layer = read(save(tmp_path / "a.dxf", drawing), crs=UTM_23S)
    assert layer.total_bounds.tolist() == [330_000, 7_390_000, 330_300, 7_390_100]
    assert dict(zip(layer["Layer"], layer.area, strict=True)) == {"ZR-1": 1e4, "ZC": 1e4, "ZI": 1e4}


@pytest.mark.parametrize(
    ("encoding", "version", "name"),
    [
        ("cp1252", "AC1015", "Expansão"),
        ("utf-8", "AC1027", "Expansão"),
        ("utf-8-sig", "AC1027", "Expansão"),
        ("ascii", "AC1015", "Expans\\U+00E3o"),
    ],
)
def test_accents(tmp_path, encoding, version, name):
    header = [(9, "$ACADVER"), (1, version), (9, "$DWGCODEPAGE"), (3, "ANSI_1252")]
    path = save(tmp_path / "a.dxf", dxf(square(name), header=header), encoding)
    assert read(path, crs=UTM_23S)["Layer"][0] == "Expansão"


def test_a_stated_encoding(tmp_path):
    path = save(tmp_path / "a.dxf", dxf(square("Expansão")), "cp850")
    assert read(path, crs=UTM_23S, encoding="cp850")["Layer"][0] == "Expansão"


def test_a_sheets_frame_is_no_land(tmp_path):
    frame, log = square("Moldura", 0, 0), Log()
    on_paper = dxf([*square("ZC"), frame[0], (67, 1), *frame[1:]])
    assert read(save(tmp_path / "a.dxf", on_paper), crs=UTM_23S)["Layer"].tolist() == ["ZC"]
    read(save(tmp_path / "b.dxf", dxf(square("ZC") * 2 + frame)), log, crs=UTM_23S)
    assert any("far from the rest, and count as land: Moldura" in text for text in log.warnings)


def test_a_zone_drawn_as_loose_lines_is_named(tmp_path):
    corners = [(330_000, 7_390_000), (330_100, 7_390_000), (330_100, 7_390_100)]
    lines = [
        [(0, "LINE"), (8, layer), (10, x), (20, y), (11, east), (21, north)]
        for layer, ends in (("ZC", corners[1:] + corners[:1]), ("Ruas", corners[1:]))
        for (x, y), (east, north) in zip(corners, ends, strict=False)
    ]
    read(save(tmp_path / "a.dxf", dxf(sum(lines, square("ZR")))), log := Log(), crs=UTM_23S)
    assert "not closed enclose no area: ZC (3)." in log.warnings[0]
