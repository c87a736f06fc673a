"""`rule = "list"`: the official list decides, and the polygons are drawn."""

import pytest

from popgeo.language.errors import InputError
from tests.pipeline.studies import ARITHMETIC, CENSUS, computed, people, write_boxes

POLYGONS = '[places]\nfile = "places.gpkg"\n'
POLYGONS += '[committees]\nfile = "basins.gpkg"\nname_field = "basin"\n'
STUDY = CENSUS + ARITHMETIC + POLYGONS + 'rule = "list"\n'
MEMBERS = 'members = "members.csv"\n'


@pytest.fixture
def folder(tmp_path):
    places = {"Alfa": (0, 0, 1, 1), "Beta": (1, 0, 2, 1), "Gama": (2, 0, 3, 1)}
    write_boxes(tmp_path / "places.gpkg", "name", places)
    write_boxes(tmp_path / "basins.gpkg", "basin", {"West": (0, 0, 1, 2), "East": (1, 0, 3, 2)})
    census = "name,2000,2010\nAlfa,900,1000\nBeta,1800,2000\nGama,3600,4000\n"
    (tmp_path / "census.csv").write_text(census)
    return tmp_path


def listed(folder, rows):
    (folder / "members.csv").write_text(f"committee,name\n{rows}")
    return computed(folder, STUDY + MEMBERS)


def test_the_list_counts_and_the_polygons_are_drawn(folder):
    results = listed(folder, "WEST,Alfa\nWEST,Beta\nEast,Gama\n")
    assert people(results, "committee")[2010].to_dict() == {"West": 3000, "East": 4000}
    drawn = results.layers["committees"].features.set_index("id")
    assert drawn["area_ha"].to_dict() == pytest.approx({"West": 200, "East": 400}, rel=1e-3)
    assert drawn["members"].to_dict() == {"West": 2, "East": 1}
    differing = results.membership_findings[["name", "by_polygons", "by_list"]]
    assert differing.to_numpy().tolist() == [["Beta", "East", "West"]]
    assert any("list was followed for the others: Beta" in said for said in results.warnings)


def test_a_committee_with_no_polygon_is_drawn_as_its_members(folder):
    results = listed(folder, "West,Alfa\nCoast,Beta\nCoast,Gama\n")
    assert people(results, "committee")[2010]["Coast"] == 6000
    drawn = results.layers["committees"].features.set_index("id")
    assert drawn["area_ha"]["Coast"] == pytest.approx(200, rel=1e-3)
    assert any("no member, so they have no people: East" in said for said in results.warnings)


def test_a_list_is_needed_and_its_members_must_have_a_census(folder):
    with pytest.raises(InputError, match='rule = "list" needs members'):
        computed(folder, STUDY)
    with pytest.raises(InputError, match=r"too small: Delta"):
        listed(folder, "West,Alfa\nEast,Delta\n")
