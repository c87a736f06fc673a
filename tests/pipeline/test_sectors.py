import pytest

from popgeo import InputError
from popgeo.pipeline.rounding.people import whole_people
from tests.pipeline.studies import (
    ARITHMETIC,
    CENSUS,
    PLAN,
    SECTORS,
    ZONING,
    computed,
    people,
    write_boxes,
    write_city,
)


@pytest.fixture
def city(tmp_path):
    write_city(tmp_path)
    return tmp_path


def test_sectors_fill_and_the_rest_is_unplaced(city):
    results = whole_people(computed(city, PLAN))
    sectors = people(results, "sector")
    assert sectors[2010].to_dict() == {"East": 4000, "West": 6000, "unplaced": 0}
    assert sectors[2050].to_dict() == {"East": 5000, "West": 10000, "unplaced": 3000}
    assert sectors.sum().tolist() == people(results, "place").sum().tolist()
    assert results.unplaced_from["base"] in (2035, 2036)  # 15,000 is reached just in 2035


def test_zoning_gives_the_saturation(city):
    study = CENSUS + '[projection]\nmethod = "logistic"\nsaturation = "zoning"\n' + ZONING
    assert computed(city, study).fits["saturation"].tolist() == pytest.approx([15000], rel=1e-4)


def test_an_existing_city_is_not_shared_by_capacity_alone(city):
    results = computed(city, CENSUS + ARITHMETIC + ZONING + SECTORS + "[design]")
    assert results.mapped("sector") is None
    assert any("No population was shared" in warning for warning in results.warnings)


def test_tracts_give_todays_people(city):
    write_boxes(city / "tracts.gpkg", "pop", {8000: (0, 0, 1.5, 1), 2000: (1.5, 0, 2, 1)})
    tracts = '[sectors.tracts]\nfile = "tracts.gpkg"\npopulation_field = "pop"\n'
    results = computed(city, CENSUS + ARITHMETIC + ZONING + SECTORS + tracts)
    today = people(results, "sector")[2010]
    assert today["West"] == pytest.approx(8000 * 2 / 3, rel=1e-3)
    assert today.sum() == pytest.approx(10000)


@pytest.mark.parametrize(
    ("rows", "said"),
    [("West,6000\nEest,4000", 'Eest. Did you mean "East"'), ("West,6000", "no population: East")],
)
def test_a_sector_is_never_given_zero_people_in_silence(city, rows, said):
    (city / "people.csv").write_text(f"name,2010\n{rows}\n")
    with pytest.raises(InputError, match=said):
        computed(city, PLAN)


def test_flows_follow_the_design_population(city):
    results = computed(city, PLAN + "[design]\nper_capita = 216\nmargin = 0.1\nstages = [2020]")
    flows = results.flows.set_index("level")
    place = flows.loc["place"]
    assert place["population"] == pytest.approx(13200)
    assert place["water_mean"] == pytest.approx(33)  # 13,200 × 216 / 86,400
    assert place["sewage_mean"] == pytest.approx(0.8 * 33 + 0.1 * 25, rel=1e-4)
    assert flows.loc["sector", "sewage_mean"].sum() == pytest.approx(place["sewage_mean"])


def test_the_upper_bound_can_be_the_design_population(city):
    results = computed(city, PLAN + '[design]\nmargin = "upper"\nstages = [2020]')
    printed = whole_people(results)
    sectors, city = printed.mapped("sector"), printed.mapped("place")
    design = printed.flows.set_index("id")["population"]
    assert design[city.ids[0]] == city.high["total"][0, 10] > 12000
    assert list(design[sectors.ids]) == list(sectors.high["total"][:, 10])
    # No two sectors are at their upper bounds at once, but each must be built for its own.
    assert design[sectors.ids].sum() > design[city.ids[0]]
    assert design["East"] <= 5000


def test_a_stage_past_the_horizon_is_refused(city):
    with pytest.raises(InputError, match="2060, outside"):
        computed(city, PLAN + "[design]\nstages = [2060]")


def test_another_land_use_is_compared_sector_by_sector(city):
    (city / "denser.csv").write_text("class,density\nA,100\nB,90\n")
    results = whole_people(computed(city, PLAN + '[scenarios]\ndenser = {land_use = "denser.csv"}'))
    change = results.differences.set_index("id")
    assert change["saturation_difference"].to_dict() == {"West": 0, "East": 4000}
    assert change["population_difference"].sum() == 3000  # those who were unplaced
    assert people(results, "sector", scenario="denser").loc["unplaced"].max() == 0


@pytest.mark.parametrize("start", [0, 2030])
def test_a_new_district_starts_empty_and_fills_its_sectors(city, start):
    assumed = f"[scenarios]\nfast = {{{start} = 0, {start + 10} = 5000, {start + 20} = 12000}}\n"
    projection = f'horizon = {start + 40}\n[projection]\nsaturation = "zoning"\n'
    results = whole_people(computed(city, projection + assumed + ZONING + SECTORS))
    district = people(results, "place", scenario="fast").iloc[0]
    assert district.index.tolist() == list(range(start, start + 41))
    assert district.is_monotonic_increasing and district[start] < 1500
    assert district[start + 20] == 12000 < district[start + 40] <= 15000
    assert people(results, "sector", scenario="fast").sum().tolist() == district.tolist()
    assert results.projections["low"].isna().all()


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "nothing to work on"),
        (CENSUS + SECTORS, r"\[sectors\] needs \[zoning\]"),
        (CENSUS + '[projection]\nsaturation = "zoning"', r"needs \[zoning\]"),
        (CENSUS + '[projection]\nmethod = "logistc"', "logistic"),
        ("horizon = 2005\n" + CENSUS, "from 2011 to 2210"),
        (CENSUS + "[scenarios]\na = {0 = 1, 10 = 2}", "area with no census"),
        ("[scenarios]\na = {0 = 1}", "at least two years"),
        ("[scenarios]\na = {0 = 1, 2030 = 5}", "mixes generic and calendar"),
        (CENSUS + "[scenarios]\na = {occupancy = 0.5}", r"needs \[zoning\]"),
        (ZONING + 'overlap = "order"', "needs order"),
    ],
)
def test_sections_that_do_not_fit_together_are_refused(city, text, said):
    with pytest.raises(InputError, match=said):
        computed(city, text)


def test_sidras_labels_of_neighbourhoods_match_their_sectors(city):
    (city / "people.csv").write_text("name,2010\nWest - Sobral (CE),6000\nEast - Sobral (CE),4000")
    assert people(computed(city, PLAN), "sector")[2010]["East"] == pytest.approx(4000)


def test_the_backtest_is_bound_by_the_same_saturation(city):
    (city / "census.csv").write_text("year,total\n1990,2000\n2000,5000\n2010,8000\n")
    study = CENSUS + '[projection]\nmethod = "logistic"\nsaturation = 10000'
    # The odds go 1/4, 1, 4, so the curve from the first two passes through the third.
    scores = computed(city, study).backtest
    assert scores.query("method == 'logistic'")["mape"].max() == pytest.approx(0, abs=0.01)


def test_a_curve_that_misses_an_assumed_population_is_announced(tmp_path):
    study = (
        'horizon = 40\n[projection]\nmethod = "logistic"\nsaturation = 30000\n'
        "[scenarios]\nodd = {0 = 500, 10 = 12000, 20 = 15000}"
    )
    assert any("was assumed" in warning for warning in computed(tmp_path, study).warnings)
