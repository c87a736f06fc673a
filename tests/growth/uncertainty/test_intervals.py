import numpy as np
import pytest

from popgeo.growth.forecast import Settings
from popgeo.growth.limits.step import limited_bounds
from popgeo.growth.methods import TEXTBOOK
from popgeo.growth.uncertainty.intervals import sum_bounds
from tests.growth.given import Run, panel

TWO = [2000, 2010]


def bounds(places, method="auto", **settings):
    run = Run(places, method, **settings)
    low, high = limited_bounds(places, run.forecast, Settings(**settings))
    return low["total"], run.total, high["total"]


@pytest.mark.parametrize("method", ["auto", *TEXTBOOK, "csp-vsg"])
def test_an_interval_opens_from_the_census_around_the_projection(method):
    low, people, high = bounds(panel(TWO, a=[8000, 10_000], b=[5000, 4000]), method)
    np.testing.assert_allclose([low[:, 0], high[:, 0]], [people[:, 0]] * 2)
    assert ((low > 0) & (low < people) & (people < high))[:, 1:].all()
    assert (np.diff(high / low) > 0).all()


def test_small_and_fast_places_are_less_certain():
    places = panel(TWO, fast=[5000, 10_000], large=[450_000, 500_000], small=[9000, 10_000])
    low, _, high = bounds(places)
    fast, large, small = (high / low)[:, 10]
    assert fast > small > large


def test_a_given_saturation_bounds_the_interval():
    assert bounds(panel(TWO, a=[8000, 10_000]), saturation=12_000.0)[2].max() == 12_000


def test_a_sums_errors_neither_add_up_nor_all_cancel():
    count = 400
    places = panel(TWO, **{f"p{number:03d}": [9000, 10_000] for number in range(count)})
    run = Run(places, "auto")
    low, _, high = bounds(places)
    of_sum = sum_bounds(places, run.forecast, Settings(), np.ones((1, count)))
    width = np.log(of_sum[1]["total"][0, -1] / of_sum[0]["total"][0, -1])
    of_one = np.log(high[0, -1] / low[0, -1])
    assert 3 * of_one / np.sqrt(count) < width < of_one / 2
