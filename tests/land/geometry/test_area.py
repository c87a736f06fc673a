import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod

from popgeo.land.geometry.area import hectares, require_overlap
from popgeo.language.errors import InputError
from tests.land.shapes import layer, strip

BLOCK = shapely.box(-46.64, -23.56, -46.63, -23.55)
FEET = "+proj=utm +zone=23 +south +ellps=GRS80 +units=us-ft +type=crs"
SYSTEMS = ["EPSG:4674", "EPSG:31983", "EPSG:3857", "EPSG:5880", "EPSG:29193", FEET]
IN_GRADS = "EPSG:4807"


def geodesic_ha(series):
    """Karney's areas, on outlines fine enough to follow the edges as drawn."""
    fine = series.segmentize(shapely.length(series.to_numpy()) / 2000).to_crs(4674)
    return np.array([abs(Geod(ellps="GRS80").geometry_area_perimeter(g)[0]) for g in fine]) / 1e4


@pytest.mark.parametrize("crs", SYSTEMS)
@pytest.mark.parametrize("shape", [BLOCK, BLOCK.reverse()])
def test_a_block_has_one_area_in_every_crs_and_direction(crs, shape):
    moved = gpd.GeoSeries([shape], crs=4674).to_crs(crs)
    assert hectares(moved) == pytest.approx([113.08], abs=0.005)


@pytest.mark.parametrize("crs", [*SYSTEMS, IN_GRADS])
@pytest.mark.parametrize("degrees", [0.001, 0.015, 0.15, 1, 9])
def test_long_edges_up_to_the_size_of_a_state(crs, degrees):
    triangle = shapely.Polygon([(-53, -33), (-53 + degrees, -33), (-53, -33 + degrees)])
    moved = gpd.GeoSeries([triangle], crs=4674).to_crs(crs)
    assert hectares(moved) == pytest.approx(geodesic_ha(moved), rel=1e-4)


def test_many_lots_take_their_scale_from_a_grid_without_losing_accuracy():
    x, y = np.random.default_rng(0).uniform(0, 50_000, (2, 200)) + np.array([[-5.5e6], [-3.5e6]])
    lots = gpd.GeoSeries(shapely.box(x, y, x + 30, y + 50), crs=3857)
    assert hectares(lots) == pytest.approx(geodesic_ha(lots), rel=1e-5)


def test_a_missing_polygon_has_no_area_and_an_empty_one_zero():
    found = hectares(gpd.GeoSeries([None, shapely.Polygon()], crs=4674))
    np.testing.assert_array_equal(found, [np.nan, 0])


def test_layers_that_do_not_meet_show_both_extents():
    far = layer([shapely.box(-40.4, -3.7, -40.3, -3.6)], crs=4674)
    with pytest.raises(InputError, match=r"a.shp and b.shp.*-46.640 to -46.630.*-3.700 to -3.600"):
        require_overlap(layer([BLOCK], crs=4674).to_crs(31983), far, "a.shp", "b.shp")


def test_metres_labelled_as_degrees_are_refused():
    wrong = layer([strip(670_000, 671_000, 7_180_000, 7_181_000)], crs=4674)
    with pytest.raises(InputError, match=r"a.shp: coordinates .* not possible"):
        require_overlap(wrong, wrong, "a.shp", "b.shp")


def test_a_drawing_that_is_not_on_the_earth_is_refused():
    with pytest.raises(InputError, match="not a map of the Earth"):
        hectares(gpd.GeoSeries([strip(0, 100)], crs='LOCAL_CS["site",UNIT["metre",1]]'))
