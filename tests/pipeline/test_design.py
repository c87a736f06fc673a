import pytest

from popgeo.pipeline.rounding.people import whole_people
from tests.pipeline.studies import (
    ARITHMETIC,
    CENSUS,
    PLAN,
    computed,
    people,
    write_boxes,
    write_city,
)


def designed(results, level):
    table = whole_people(results).design.query("level == @level")
    return table.set_index(["scenario", "year"])["projected"]


def test_a_compared_method_sizes_nothing(tmp_path):
    study = (
        'horizon = 20\n[projection]\nmethod = "arithmetic"\ncompare = ["geometric"]\n'
        "[design]\nstages = [20]\n[scenarios]\nslow = {0 = 500, 10 = 2000}"
    )
    results = computed(tmp_path, study)
    assert people(results, "place", scenario="slow", method="geometric")[20].item() > 7999
    assert designed(results, "place")["slow", 20] == 3500


def test_a_sum_serves_the_urban_people_and_all_of_a_place_with_no_split(tmp_path):
    (tmp_path / "census.csv").write_text(
        "name,year,total,urban,rural\nVila A,2000,9000,4000,5000\nVila A,2010,10000,5000,5000\n"
        "Vila B,2000,900,,\nVila B,2010,1000,,\n"
    )
    results = computed(tmp_path, CENSUS + ARITHMETIC + "[design]\nstages = [2020]")
    assert designed(results, "place").tolist() == [6000, 1100]
    assert designed(results, "study").item() == pytest.approx(7100)


def test_streets_outside_the_sectors_are_not_left_out_in_silence(tmp_path):
    write_city(tmp_path)
    halves = {"West": (0, 0, 0.5, 1), "East": (0.5, 0, 1, 1)}
    write_boxes(tmp_path / "sectors.gpkg", "name", halves)
    warnings = computed(tmp_path, PLAN + "[design]").warnings
    assert any("15.0 km of street, not of the whole zoning's 25.0 km" in text for text in warnings)
