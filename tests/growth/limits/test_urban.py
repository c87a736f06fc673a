import numpy as np
import pytest
from pytest import approx

from popgeo.growth.forecast import Settings
from popgeo.growth.limits.step import limited_bounds
from tests.growth.given import NAN, Run, panel

BRAZIL = [1991, 2000, 2010]


def test_un_by_hand():
    run = Run(panel([2000, 2010], {"a": [400, 600]}, a=[900, 1000]), "arithmetic", urban="un")
    d = (np.log(600 / 400) - np.log(400 / 500)) / 10
    first = 600 * (1010 + d * 400) / 1000
    second = first * (1020 + d * (1010 - first)) / 1010
    assert run.urban[0, :3] == approx([600, first, second])
    assert run.total[0, :3] == approx([1000, 1010, 1020])
    assert run.fits[["situation", "used"]].to_numpy().tolist() == [
        ["total", "arithmetic"],
        ["urban", "un"],
    ]


@pytest.mark.parametrize(
    ("urban", "rate"),
    [
        ([1, 100, 110, 120, 125, 130, 150], np.log(135 / 110) / 3),
        ([NAN, NAN, NAN, 120, 125, 130, 150], np.log(135 / 125)),
        ([NAN, NAN, NAN, NAN, 125, 130, 150], np.log(150 / 130)),
    ],
)
def test_yearly_data_uses_three_year_means(urban, rate):
    places = panel(range(2004, 2011), {"a": urban}, a=np.array(urban) + 500)
    assert Run(places, "arithmetic", urban="un").fits["k"][1] == approx(rate)


def test_urban_stays_within_the_total():
    places = panel([2009, 2010], {"a": [1, 900], "b": [900, 100]}, a=[1000, 1000], b=[1000, 1000])
    run = Run(places, "constant-share")
    assert run.at(2050, "urban") == approx([1000, 0])
    assert (run.rural >= 0).all()


def test_a_split_missing_from_the_last_census_is_brought_forward():
    # U/R doubles each decade: 1, 2, then 4.
    run = Run(panel([1990, 2000, 2010], {"a": [300, 600, NAN]}, a=[600, 900, 1200]), "arithmetic")
    assert run.at(2010, "urban") == approx(960)
    assert run.at(2020) == approx(1500)
    assert run.warned("split by the UN method")


def test_few_splits_are_projected_apart_only_on_request():
    places = panel(BRAZIL, {"a": [NAN, 300, 500]}, a=[620, 900, 1000])
    assert Run(places, "arithmetic").at(2020) == approx(1200)
    apart = Run(places, "arithmetic", urban="separate")
    assert (apart.at(2020), apart.at(2020, "urban")) == (approx(1100), approx(700))
    assert apart.warned("were left out")


@pytest.mark.parametrize("method", ["logistic", "aibi"])
def test_places_with_and_without_a_split(method):
    urban = {"a": [100, 200, 300], "c": [NAN, NAN, 30]}
    run = Run(panel(BRAZIL, urban, a=[500, 550, 600], b=[10, 20, 25], c=[50, 55, 60]), method)
    assert np.isnan(run.urban[1]).all()
    assert (run.urban + run.rural)[[0, 2]] == approx(run.total[[0, 2]])
    assert run.warned("no urban and rural growth rates")


def test_a_town_with_no_past_urban_area_borrows_its_regions_rate():
    places = panel([2000, 2010], {"a": [200, 400], "b": [0, 40]}, a=[1000, 1000], b=[100, 100])
    run = Run(places, "constant-share")
    assert run.urban[1] == approx(run.urban[0] / 10)


def test_a_regions_rate_is_weighted_by_people():
    urban = {"large": [3000, 4500], "new": [0, 40], "small": [500, 500]}
    places = panel([2000, 2010], urban, large=[9000, 9000], new=[100, 100], small=[1000, 1000])
    rates = Run(places, "constant-share").fits.query("used == 'un'")["k"]
    assert list(rates) == approx(np.log(2) / 10 * np.array([1, 0.9, 0]))


def test_a_saturation_holds_the_urban_part_and_leaves_the_rural_alone():
    places = panel(BRAZIL, {"a": [400, 600, 800]}, a=[900, 1100, 1290])
    free, held = (Run(places, "arithmetic", urban="un", saturation=ps) for ps in (None, 900))
    assert held.urban == approx(np.minimum(free.urban, 900))
    assert held.rural == approx(free.rural)
    assert held.total == approx(held.urban + held.rural)
    assert held.warned("held there")


@pytest.mark.parametrize("method", ["decreasing", "logistic"])
def test_a_saturation_shapes_the_curve_when_the_last_census_has_no_split(method):
    """U/R doubles each decade, so the missing count is 9,600 of 12,000."""
    whole, partly = (
        Run(panel([1990, 2000, 2010], {"a": urban}, a=[6000, 9000, 12_000]), method, saturation=3e4)
        for urban in ([3000, 6000, 9600], [3000, 6000, NAN])
    )
    assert partly.urban == approx(whole.urban)
    assert partly.total == approx(partly.urban + partly.rural)
    assert partly.fits.set_index("situation")["saturation"]["urban"] == 30_000
    assert partly.warned("gives only the rural people") and not partly.warned("and then split")


@pytest.mark.parametrize("method", ["auto", "logistic"])
def test_a_town_with_no_countryside_has_one_interval(method):
    city = panel(BRAZIL, {"a": [500, 800, 900]}, a=[500, 800, 900])
    for side in limited_bounds(city, Run(city, method).forecast, Settings()):
        assert side["urban"] == approx(side["total"])
