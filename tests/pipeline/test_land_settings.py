"""Every setting of land, committees and scenarios changes a result, or is warned of."""

import geopandas as gpd
import pytest
import shapely

from popgeo.pipeline.rounding.people import whole_people
from popgeo.read.places import mesh
from tests.pipeline.studies import (
    ARITHMETIC,
    CENSUS,
    CRS,
    PLAN,
    ZONING,
    computed,
    people,
    write_boxes,
    write_city,
)

SOBRAL, CRATO = "2312908", "2304202"


@pytest.fixture
def city(tmp_path):
    write_city(tmp_path)
    (tmp_path / "own.csv").write_text("class,density,occupancy\nA,100,0.9\nB,50,0.8\n")
    (tmp_path / "half.csv").write_text("class,density,occupancy\nA,100,0.9\nB,50,\n")
    (tmp_path / "more.csv").write_text("class,density\nA,100\nB,50\nC,10\n")
    (tmp_path / "copy.csv").write_text((tmp_path / "land_use.csv").read_text())
    return tmp_path


def scenario(settings, study=PLAN):
    return f"{study}[scenarios]\ns = {{ {settings} }}\n"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (scenario("occupancy = 0.5", ZONING.replace("land_use.csv", "own.csv")), "0.5 has no eff"),
        (ZONING.replace("land_use.csv", "own.csv") + "occupancy = 0.5", "0.5 has no effect"),
        (ZONING.replace("land_use.csv", "more.csv"), "no zone of these classes"),
        (ZONING + "default_density = 10", "default_density has no effect"),
        (ZONING + 'overlap = "smallest"', "no zones overlap"),
        (ZONING + 'order = ["A"]', "no zones overlap"),
        (ZONING + "household_size = 3", "was not used"),
        (ZONING + 'place = "Sobral"', "place has no effect"),
        (scenario('land_use = "copy.csv"'), "changes no Ps"),
        (scenario('occupancy = 0.5, class_field = "zone"'), "same without: class_field."),
        (scenario('occupancy = 0.5, method = "arithmetic"'), "same without: method."),
        (scenario("occupancy = 1.0"), "same without: occupancy."),
        (scenario("saturation = 900000"), "same without: saturation."),
    ],
)
def test_a_setting_with_no_effect_is_warned_of(city, text, said):
    assert any(said in warning for warning in computed(city, text).warnings)


@pytest.mark.parametrize(
    "text",
    [
        scenario('occupancy = 0.5, method = "geometric"'),
        scenario("occupancy = 0.5", ZONING.replace("land_use.csv", "half.csv")),
    ],
)
def test_a_setting_that_changes_a_result_is_not(city, text):
    words = ("no effect", "same without", "changes no")
    assert not [w for w in computed(city, text).warnings if any(word in w for word in words)]


@pytest.mark.parametrize(("code", "warned"), [(SOBRAL, False), (CRATO, True)])
def test_a_zoning_of_another_town_is_announced(city, code, warned):
    centre = mesh.polygons([SOBRAL]).geometry.representative_point().iloc[0]
    zones = [shapely.box(centre.x, centre.y, centre.x + 0.01, centre.y + 0.01)]
    gpd.GeoDataFrame({"zone": ["A"]}, geometry=zones, crs=4674).to_file(city / "zoning.gpkg")
    (city / "census.csv").write_text(f"code,2000,2010\n{code},8000,10000\n")
    warnings = computed(city, CENSUS + ARITHMETIC + ZONING).warnings
    found = [warning for warning in warnings if "lies outside" in warning]
    assert len(found) == warned
    assert all("100% of this layer lies outside Crato, mostly in Sobral/CE" in w for w in found)


@pytest.fixture
def divided_town(tmp_path):
    """Three quarters of the town are in West, and its seat is in East."""
    write_boxes(tmp_path / "places.gpkg", "code", {SOBRAL: (0, 0, 4, 1)})
    write_boxes(tmp_path / "basins.gpkg", "name", {"West": (0, 0, 3, 1), "East": (3, 0, 4, 1)})
    seat = gpd.GeoDataFrame({"code": [SOBRAL]}, geometry=[shapely.Point(3500, 500)], crs=CRS)
    seat.to_file(tmp_path / "seats.gpkg")
    point = seat.to_crs(4674).geometry[0]
    (tmp_path / "seats.csv").write_text(f"code,longitude,latitude\n{SOBRAL},{point.x},{point.y}\n")
    (tmp_path / "census.csv").write_text(
        f"code,year,urban,rural\n{SOBRAL},2000,5000,4000\n{SOBRAL},2010,6000,4000\n"
    )
    committees = '[committees]\nfile = "basins.gpkg"\nname_field = "name"\nrule = "area"\n'
    study = f'horizon = 2020\n{CENSUS}{ARITHMETIC}[places]\nfile = "places.gpkg"\n{committees}'
    return lambda seats: computed(tmp_path, f"{study}seats = {seats}\n")


def test_urban_people_go_to_the_basin_of_the_seat(divided_town):
    exact = divided_town('"seats.csv"')
    for results in (exact, whole_people(exact)):
        for situation, east, west in (("urban", 7000, 0), ("total", 8000, 3000)):
            found = people(results, "committee", situation)[2020].to_dict()
            assert found == pytest.approx({"East": east, "West": west}, abs=0.5)


@pytest.mark.parametrize(
    ("file", "hint"), [("seats.csv", "crs"), ("seats.csv", "layer"), ("seats.gpkg", "sheet")]
)
def test_a_hint_of_the_wrong_kind_on_the_seats_is_warned_of(divided_town, file, hint):
    warnings = divided_town(f'{{ file = "{file}", {hint} = "x" }}').warnings
    assert any(f"`{hint}` does not apply" in warning for warning in warnings)
