import pandas as pd
import pytest
from pytest import approx

from popgeo.language.errors import InputError
from tests.growth.given import NAN, Run, panel, parent

PLACES = panel([2000, 2010], a=[300, 400], b=[600, 600])
REGIONS = pd.Series({"a": "x", "b": "y"})
ABOVE_CENSUS = parent({2010: 1050, 2020: 1260})
BOTH_WAYS = pytest.mark.parametrize("method", ["arithmetic", "aibi"])


@BOTH_WAYS
def test_growth_is_the_default_when_the_parent_covers_the_census(method):
    run = Run(PLACES, method, 2020, parent=ABOVE_CENSUS)
    assert run.total.sum(axis=0)[[0, 5, 10]] == approx([1000, 1100, 1200])
    assert (run.warned("used as growth"), run.warned("interpolated")) == (1, 1)


@BOTH_WAYS
def test_levels_spread_the_undercount_evenly(method):
    levels = Run(PLACES, method, 2020, parent=ABOVE_CENSUS, parent_as="levels")
    assert levels.total == approx(1.05 * Run(PLACES, method, 2020, parent=ABOVE_CENSUS).total)


@BOTH_WAYS
def test_a_later_parent_is_joined_to_the_census_and_continued(method):
    run = Run(PLACES, method, 2040, parent=parent({2020: 1100, 2030: 1150}))
    assert run.total.sum(axis=0)[::5] == approx([1000, 1050, 1100, 1125, 1150, 1175, 1200])
    assert (run.warned("own figures were used"), run.warned("ends in 2030")) == (1, 1)


def test_a_curve_is_rescaled_in_proportion():
    run = Run(PLACES, "arithmetic", 2020, parent=parent({2020: 1210}))
    assert run.at(2020) == approx([550, 660])
    assert run.fits["note"].str.contains("rescaled").all()


@BOTH_WAYS
def test_a_region_that_the_parent_lacks_is_left_alone(method):
    run = Run(PLACES, method, 2020, regions=REGIONS, parent=parent({2020: 450}, "x"))
    assert run.at(2020) == approx([450, 600])
    assert run.warned("no future years for y")


@BOTH_WAYS
def test_a_parent_of_the_whole_table_holds_over_regions(method):
    run = Run(PLACES, method, 2020, regions=REGIONS, parent=parent({2020: 1300}))
    assert run.at(2020).sum() == approx(1300)


def test_a_parent_of_another_area_is_questioned():
    assert Run(PLACES, "ratio", 2020, parent=parent({2020: 2000})).warned("far from the sum")
    assert not Run(PLACES, "ratio", 2020, parent=parent({2020: 1300})).warned("far from the sum")


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"parent": parent({2020: 1100}), "parent_as": "growth"}, "cannot give growth"),
        ({"parent": parent({2000: 900, 2010: 1000})}, "no year after 2010"),
        ({"parent": parent({2020: 1100}, "z"), "regions": REGIONS}, "same regions"),
    ],
)
def test_an_unusable_parent_is_refused(settings, words):
    with pytest.raises(InputError, match=words):
        Run(PLACES, "ratio", **settings)


def test_a_parent_takes_no_place_past_its_saturation():
    settings = {"parent": parent({2020: 1400}), "saturation": pd.Series({"a": 450.0})}
    assert Run(PLACES, "logistic", 2020, **settings).at(2020) == approx([450, 950])
    crowded = Run(PLACES, "logistic", 2020, parent=parent({2020: 1400}), saturation=650)
    assert crowded.at(2020) == approx([650, 650])
    assert crowded.warned("no room")


def test_a_place_absent_from_the_last_census_takes_nobody_from_the_others():
    places = panel([1991, 2000, 2010], a=[8000, 9000, 10000], b=[2000, 4000, NAN])
    run = Run(places, "arithmetic", 2020, parent=parent({2010: 15000, 2020: 16500}))
    assert run.at(2010)[0] == approx(10000)
