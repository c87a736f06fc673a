import pandas as pd
import pytest
from pytest import approx

from popgeo.language.errors import InputError
from tests.growth.given import NAN, Run, panel

YEARS = [1970, 1980, 1990, 2000, 2010]
TABLE = panel(
    YEARS,
    a=[NAN, NAN, 600, 800, 1000],
    b=[500, 1000, 1600, 2000, 2200],  # passes 1,000 in 1980
    c=[800, 1200, 1400, 1800, 2000],  # in 1975
    d=[2000, 3000, 3300, 3600, 4000],
    e=[900, 800, 700, 600, 500],
)
TOWN = TABLE.take([0])


def test_comparison_by_hand():
    run = Run(TOWN, "comparison", 2030, context=TABLE, similar=("b", "c"))
    assert run.total[0, ::10] == approx([1000, (1600 + 1300) / 2, (2000 + 1600) / 2])
    shifted = run.forecast.comparison.query("census_year == 1980")
    assert shifted[["similar_id", "year"]].to_numpy().tolist() == [["b", 2010], ["c", 2015]]
    assert run.warnings == []


def test_it_picks_the_towns_that_passed_this_size():
    run = Run(TOWN, "comparison", 2050, context=TABLE)
    assert set(run.forecast.comparison["similar_id"]) == {"b", "c"}
    assert run.at(2050) == approx((2400 + 2100) / 2)
    assert run.warned("continued in a straight line")


def test_it_picks_those_that_passed_at_its_own_pace():
    towns = {f"t{i}": [990, 1000 + 50 * i, 9000, 9500, 9900] for i in range(1, 13)}
    table = panel(YEARS, a=[NAN, NAN, NAN, 800, 1000], **towns)
    picked = Run(table.take([0]), "comparison", 2020, context=table).forecast.comparison
    assert set(picked["similar_id"]) == {"t3", "t4", "t5", "t6", "t7"}


def test_a_named_town_that_was_always_larger_is_scaled_and_a_smaller_one_left_out():
    run = Run(TOWN, "comparison", 2020, context=TABLE, similar=("d", "e"))
    assert run.at(2020) == approx(1500)
    assert (run.warned("scaled down"), run.warned("left out")) == (1, 1)


def test_the_largest_place_has_nothing_to_compare_with():
    run = Run(TABLE, "comparison")
    assert run.fits["used"][3] == "arithmetic"
    assert run.total[3] == approx(Run(TABLE, "arithmetic").total[3])
    assert (run.warned("No larger town"), run.warned("shrinking")) == (1, 1)


@pytest.mark.parametrize(("similar", "words"), [((), "nothing to compare"), (("z",), "not in the")])
def test_comparison_with_no_towns_is_refused(similar, words):
    with pytest.raises(InputError, match=words):
        Run(TOWN, "comparison", similar=similar)


def connections(by_year, id_="a"):
    return pd.DataFrame({"id": id_, "year": by_year.keys(), "value": by_year.values()})


def test_indicator_by_hand():
    # Connections per person are 0.20, 0.25 and 0.30, and so 0.35 and 0.40.
    table = connections({1990: 120, 2000: 200, 2010: 300, 2020: 420, 2030: 600}, "")
    run = Run(TOWN, "indicator", 2030, indicator=table)
    assert run.total[0, ::5] == approx([1000, 360 / 0.325, 1200, 510 / 0.375, 1500])
    assert run.warnings == []


def test_a_short_indicator_is_stretched_aloud():
    run = Run(TABLE, "indicator", 2030, indicator=connections({2005: 200, 2015: 300}))
    assert run.at(2030)[0] == approx(450 / 0.25)
    assert run.fits["used"].tolist() == ["indicator"] + ["arithmetic"] * 4
    assert [run.warned(w) for w in ("one census only", "ends before", "does not reach")] == [1] * 3


@pytest.mark.parametrize("values", [None, {2000: 1, 2010: 2}, {2020: 1, 2030: 2}])
def test_an_indicator_needs_a_past_and_a_future(values):
    with pytest.raises(InputError, match="forecast"):
        Run(TOWN, "indicator", indicator=values and connections(values))
