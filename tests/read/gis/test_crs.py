import geopandas
import pytest
import shapely

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.gis.layers import with_crs
from tests.read.gis.samples import BOX, BOX_HA, UTM_23S, hectares, read, write, zones

FEET = "+proj=utm +zone=23 +south +ellps=GRS80 +units=ft"


def labelled(frame, crs):
    return frame.set_crs(crs, allow_override=True)


@pytest.mark.parametrize("crs", ["EPSG:4674", UTM_23S, "EPSG:3857", "EPSG:29193", FEET])
@pytest.mark.parametrize("shape", [BOX, BOX.reverse()])
def test_the_box_is_the_same_in_any_system(tmp_path, crs, shape):
    log = Log()
    layer = read(write(tmp_path / "a.shp", zones(crs, [shape])), log)
    assert hectares(layer) == pytest.approx(BOX_HA, abs=0.005)
    assert log.warnings == []


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".fgb"])
def test_degrees_with_no_crs_are_sirgas_with_a_warning(tmp_path, suffix):
    log = Log()
    assert read(write(tmp_path / f"a{suffix}", labelled(zones(), None)), log).crs == "EPSG:4674"
    assert "SIRGAS 2000" in log.warnings[0]


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("suffix", [".shp", ".gpkg", ".geojson"])
@pytest.mark.parametrize("crs", [UTM_23S, "EPSG:3857", "EPSG:5880"])
def test_metres_with_no_crs_ask_for_one_and_suggest_the_right_one(tmp_path, suffix, crs):
    path = write(tmp_path / f"a{suffix}", labelled(zones(crs), None))
    with pytest.raises(InputError, match=rf"Set `crs`.*--crs {crs} \(São Paulo/SP\)"):
        read(path)
    log = Log()
    assert hectares(read(path, log, crs=crs)) == pytest.approx(BOX_HA, abs=0.005)
    assert log.warnings == []


def test_a_small_drawing_at_the_origin_is_not_taken_for_degrees():
    with pytest.raises(InputError, match="do not look like degrees"):
        with_crs(
            geopandas.GeoDataFrame(geometry=[shapely.box(0, 0, 60, 40)]), None, Log(), where=""
        )


@pytest.mark.parametrize(("true", "declared"), [(UTM_23S, "EPSG:4674"), ("EPSG:4674", UTM_23S)])
def test_a_declared_crs_that_cannot_fit_is_refused_until_corrected(tmp_path, true, declared):
    path = write(tmp_path / "a.gpkg", labelled(zones(true), declared))
    with pytest.raises(InputError, match=rf"cannot be in .*--crs {true} \(São Paulo/SP\)"):
        read(path)
    log = Log()
    assert hectares(read(path, log, crs=true)) == pytest.approx(BOX_HA, abs=0.005)
    assert "though the layer declares" in log.warnings[0]


def test_a_layer_far_from_its_system_is_told():
    log = Log()
    with_crs(labelled(zones("EPSG:3857"), "EPSG:31983"), None, log, where="a")
    assert "EPSG:3857" in log.warnings[0]


def test_swapped_axes_are_refused():
    swapped = zones(shapes=[shapely.box(-23.56, -46.64, -23.55, -46.63)])
    with pytest.raises(InputError, match="swapped"):
        with_crs(swapped, None, Log(), where="a")


@pytest.mark.parametrize("crs", ["31983", "epsg 31983", UTM_23S, "SIRGAS 2000 / UTM zone 23S"])
def test_ways_to_state_a_crs(crs):
    assert with_crs(labelled(zones(UTM_23S), None), crs, Log(), where="a").crs == UTM_23S


@pytest.mark.parametrize("crs", ["UTM", "foo", "EPSG:1", "EPSG:4978", "", "{"])
def test_a_crs_is_never_guessed_from_a_word(crs):
    with pytest.raises(InputError, match="not a known coordinate system"):
        with_crs(zones(), crs, Log(), where="a")


def test_a_crs_loses_its_height_and_the_callers_frame_is_untouched():
    frame = labelled(zones(), "EPSG:4989")
    assert with_crs(frame, None, Log(), where="a").crs == "EPSG:4674"
    assert frame.crs == "EPSG:4989"
