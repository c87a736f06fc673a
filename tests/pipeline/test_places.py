import geopandas as gpd
import pandas as pd
import pytest

from popgeo import InputError
from popgeo.pipeline.rounding.people import whole_people
from tests.pipeline.studies import ARITHMETIC, CENSUS, computed, people, write_boxes

# Invented counts under real codes: Sobral, Forquilha, Massapê.
THREE = """code,year,total,urban,rural
2312908,2000,1000,600,400
2312908,2010,1200,800,400
2304350,2000,300,100,200
2304350,2010,400,200,200
2308005,2000,500,250,250
2308005,2010,500,300,200
"""
MEMBERS = '[committees]\nmembers = "members.csv"\n'


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "census.csv").write_text(THREE)
    return tmp_path


def test_a_place_on_two_committees_counts_once_in_the_study(folder):
    rows = "committee,name,uf\nA,Sobral,CE\nA,FORQUILHA,CE\nB,Sobral,CE\nB,Massape,CE\n"
    (folder / "members.csv").write_text(rows)
    results = computed(folder, CENSUS + ARITHMETIC + MEMBERS)
    assert people(results, "committee")[2020].to_dict() == pytest.approx({"A": 1900, "B": 1900})
    assert people(results, "study")[2020].item() == pytest.approx(2400)
    assert results.layers["committees"].features.geometry.notna().all()


def test_a_member_with_no_census_is_an_error(folder):
    (folder / "members.csv").write_text(
        "committee,code,name\nA,2312908,Sobral\nA,2304400,Fortaleza"
    )
    with pytest.raises(InputError, match="too small: Fortaleza"):
        computed(folder, CENSUS + ARITHMETIC + MEMBERS)


def test_estimates_of_places_score_their_committee_too(folder):
    (folder / "members.csv").write_text("committee,code\nA,2312908\nA,2304350\n")
    (folder / "estimates.csv").write_text(
        "code,year,population\n2312908,2020,1500\n2304350,2020,500"
    )
    study = CENSUS + ARITHMETIC + 'estimates = "estimates.csv"\n' + MEMBERS
    scores = computed(folder, study).scores.set_index(["id", "method"])
    assert scores.loc[("A", "arithmetic"), "emp"] == pytest.approx(-5)  # 1,900 against 2,000
    assert scores.loc[("A", "arithmetic"), "empm"] == pytest.approx(5)
    assert scores.loc["A", "chosen"].sum() == 1
    assert "study" not in scores.index  # Massapê has no estimate


def test_a_chosen_place_is_still_a_share_of_its_region(folder):
    (folder / "parent.csv").write_text("year,population\n2010,2100\n2050,4200\n")
    projection = (
        '[projection]\nmethod = "constant-share"\nparent = "parent.csv"\nparent_as = "levels"'
    )
    results = computed(folder, CENSUS + 'places = ["Sobral/CE"]\n' + projection)
    assert people(results, "place")[2050].to_dict() == pytest.approx({"2312908": 2400})


def test_a_comparable_area_heals_a_false_fall(tmp_path):
    rows = "code,year,total\n2312908,2000,1000\n2312908,2010,700\n2304350,2010,500\n"
    (tmp_path / "census.csv").write_text(rows)
    apart = computed(tmp_path, CENSUS + ARITHMETIC)
    assert all(apart.layers["places"].features["flag"])
    assert apart.layers["places"].features.geometry.notna().all()

    groups = '[census.groups]\n"Old Sobral" = ["Sobral/CE", 2304350]\n'
    joined = computed(tmp_path, CENSUS + groups + ARITHMETIC)
    assert people(joined, "place")[2020].to_dict() == pytest.approx({"Old Sobral": 1400})
    area_ha = [results.layers["places"].features["area_ha"].sum() for results in (apart, joined)]
    assert area_ha[0] == pytest.approx(area_ha[1])


def test_the_other_places_state_settles_a_homonym(tmp_path):
    rows = "name,2000,2010\nTeresina (PI),900,1000\nBom Jesus,100,120\nVila Inventada,5,6\n"
    (tmp_path / "census.csv").write_text(rows)
    results = computed(tmp_path, CENSUS + ARITHMETIC)
    places = results.layers["places"].features.set_index("name")
    assert places.geometry["Bom Jesus"].centroid.y == pytest.approx(-9.2, abs=0.5)
    assert places.geometry["Vila Inventada"] is None
    assert any("Vila Inventada" in warning and "no map" in warning for warning in results.warnings)
    assert len(people(results, "place")) == 3


def split_by_area(folder, seats_file):
    boxes = {"2312908": (0, 0, 4, 1), "2304350": (0, 1, 1, 2), "2308005": (3, 1, 4, 2)}
    write_boxes(folder / "places.gpkg", "CD_MUN", boxes)
    write_boxes(folder / "basins.gpkg", "basin", {"West": (0, 0, 1, 2), "East": (1, 0, 4, 2)})
    seats = "2312908,-39.996,-3.996\n2304350,-39.996,-3.987\n2308005,-39.968,-3.987\n"
    (folder / "seats.csv").write_text("code,longitude,latitude\n" + seats)
    table = pd.read_csv(folder / "seats.csv")
    points = gpd.points_from_xy(table["longitude"], table["latitude"], crs=4674)
    gpd.GeoDataFrame(table[["code"]], geometry=points).to_crs(31984).to_file(folder / "seats.shp")
    study = (
        '[places]\nfile = "places.gpkg"\n[committees]\nfile = "basins.gpkg"\nname_field = "basin"\n'
        f'rule = "area"\nseats = "{seats_file}"\n'
    )
    return whole_people(computed(folder, CENSUS + ARITHMETIC + study))


def test_the_area_rule_says_when_it_has_no_urban_people_to_put_with_the_seat(folder):
    (folder / "census.csv").write_text("\n".join(row.rsplit(",", 2)[0] for row in THREE.split()))
    warnings = split_by_area(folder, "seats.csv").warnings
    assert any("none put with the seat: Sobral" in warning for warning in warnings)


@pytest.mark.parametrize("seats_file", ["seats.csv", "seats.shp"])
def test_the_area_rule_splits_rural_people_and_keeps_the_urban_with_the_seat(folder, seats_file):
    results = split_by_area(folder, seats_file)
    committees = people(results, "committee")
    assert committees[2010].to_dict() == {"West": 800 + 100 + 400, "East": 300 + 500}
    assert committees.sum().tolist() == people(results, "study").sum().tolist()
    assert results.layers["places"].attributes["CD_MUN"].tolist() == [
        "2304350",
        "2308005",
        "2312908",
    ]


def test_a_group_has_an_estimate_only_where_each_member_has(folder):
    (folder / "estimates.csv").write_text(
        "code,year,population\n2312908,2015,1300\n2304350,2015,450\n2312908,2020,1400"
    )
    groups = '[census.groups]\nBoth = ["2312908", "2304350"]\n'
    results = computed(folder, CENSUS + groups + ARITHMETIC + 'estimates = "estimates.csv"')
    assert any("one figure for each member: Both 2020" in text for text in results.warnings)
