import numpy as np
import pytest
from pytest import approx

from popgeo.growth.forecast import Settings
from popgeo.growth.limits.step import limited_bounds
from tests.growth.given import Run, panel

TOWN = panel([2000, 2010], {"a": [6000, 8000]}, a=[8000, 10_000])


def test_a_straight_line_stops_at_the_saturation():
    run = Run(TOWN, "arithmetic", 2030, saturation=10_000.0)
    assert run.urban[0, ::5] == approx([8000, 9000, 10_000, 10_000, 10_000])
    assert run.rural == approx(2000)
    assert run.warned("held there")


def test_a_place_over_its_saturation_falls_along_verhulsts_curve():
    run = Run(TOWN, "arithmetic", 2040, saturation=4000.0)
    assert run.at(2040, "urban") == approx(4000 / (1 - 0.5 * np.exp(-0.01 * 30)))


def test_auto_slows_before_it_reaches_the_saturation():
    free, held = (Run(TOWN, "auto", 2030, saturation=ps).urban[0] for ps in (None, 9000.0))
    assert held == approx(8000 + 1000 * np.tanh((free - 8000) / 1000))


@pytest.mark.parametrize("method", ["auto", "arithmetic", "logistic", "aibi"])
def test_the_saturation_bounds_the_urban_interval_and_leaves_the_rural_one(method):
    run = Run(TOWN, method, saturation=9000.0)
    high = limited_bounds(TOWN, run.forecast, Settings(saturation=9000.0))[1]
    free = limited_bounds(TOWN, run.forecast, Settings())[1]
    assert high["urban"].max() == 9000 < free["urban"].max()
    assert (high["total"] <= 9000 + high["rural"]).all()
    assert high["rural"] == approx(free["rural"])


@pytest.mark.parametrize(
    "counts", [[9500, 12_500, 14_500, 15_500], [10_500, 11_500, 13_500, 16_500]]
)
def test_an_interval_holds_the_count_that_its_curve_missed(counts):
    """Least squares give 16,000 in 2022 for both."""
    town = panel([1992, 2002, 2012, 2022], a=counts)
    low, high = limited_bounds(town, Run(town, "arithmetic").forecast, Settings())
    assert [low["total"][0, 0], high["total"][0, 0]] == approx(sorted([16_000, counts[-1]]))
    assert (low["total"][0, 1:3] < counts[-1]).all() and (high["total"][0, 1:3] > counts[-1]).all()
