import numpy as np
import pytest
import shapely

from popgeo.land.geometry.area import hectares
from popgeo.land.geometry.repair import geometry_faults, union_by, valid_polygons
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from tests.land.shapes import layer, said, strip

BOW_TIE = shapely.Polygon([(0, 0), (100, 100), (100, 0), (0, 100)])
LINE = shapely.LineString([(0, 0), (10, 0)])


@pytest.mark.parametrize(
    ("shape", "area_ha"),
    [
        (BOW_TIE, 0.5),
        (shapely.Polygon(strip(0, 100).exterior, [strip(200, 400).exterior]), 3),
        (shapely.MultiPolygon([strip(0, 200), strip(100, 300)]), 3),
    ],
    ids=["bow-tie", "island as a hole", "parts that overlap"],
)
def test_repairs_keep_all_the_land_and_are_counted(shape, area_ha):
    log = Log()
    cleaned = layer(valid_polygons(layer([shape]), log, where="z.shp")[1])
    assert cleaned.is_valid.all()
    assert hectares(cleaned.geometry) == pytest.approx([area_ha])
    assert said(log, "z.shp: 1 invalid polygon was repaired")


def test_heights_are_flattened_and_what_has_no_area_is_skipped_and_counted():
    mixed = shapely.GeometryCollection([LINE, shapely.MultiPolygon([strip(0, 200)])])
    shapes = [None, shapely.force_3d(strip(0, 100), 9), shapely.Point(1, 1), LINE, mixed]
    drawn = layer([*shapes, shapely.Polygon()]).set_axis(list("abcdef"))
    log = Log()
    rows, polygons = valid_polygons(drawn, log, where="z.shp")
    cleaned = layer(polygons)
    assert list(rows) == [1, 4]
    assert list(cleaned.area) == [10_000, 20_000]
    assert not cleaned.has_z.any()
    assert said(log, "4 features have no area")
    assert said(log, "their polygons kept: 5")
    assert drawn.geometry["b"].has_z


@pytest.mark.parametrize("shapes", [[LINE], [None], []])
def test_a_layer_with_no_polygons_is_refused(shapes):
    with pytest.raises(InputError, match=r"z.shp: the layer has no"):
        valid_polygons(layer(shapes), Log(), where="z.shp")


def test_faults_are_located():
    faults = geometry_faults(layer([strip(0, 100), BOW_TIE, None, LINE]))
    assert list(faults["feature"]) == [2, 3, 4]
    assert faults["fault"][0] == "The outline crosses itself."
    assert faults.geometry[0] == shapely.Point(50, 50)
    assert faults.geometry[1] is None
    assert LINE.intersects(faults.geometry[2])
    assert geometry_faults(layer([strip(0, 100)])).empty


def test_each_groups_polygons_are_united():
    drawn = np.array([strip(0, 200), strip(500, 600), strip(100, 300)])
    assert list(shapely.area(union_by(drawn, np.array([0, 1, 0])))) == [30_000, 10_000]
