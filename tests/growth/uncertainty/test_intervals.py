from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from popgeo.growth.auto.coefficients import ERRORS
from popgeo.growth.auto.model import Shared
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


@pytest.mark.parametrize("method", ["auto", "arithmetic"])
def test_a_town_that_just_lost_territory_is_less_certain(method):
    """Içara seems to have stood still, but Balneário Rincão was cut from it."""
    places = panel([2010, 2022], **{"4207007": [58_833, 59_035], "whole": [58_833, 59_035]})
    low, _, high = bounds(places, method)
    cut, whole = np.log(high / low)[:, 10]
    assert cut > 1.3 * whole


def test_a_given_saturation_bounds_the_interval():
    assert bounds(panel(TWO, a=[8000, 10_000]), saturation=12_000.0)[2].max() == 12_000


def test_a_sums_errors_neither_add_up_nor_all_cancel():
    count = 400
    places = panel(TWO, **{f"p{number:03d}": [9000, 10_000] for number in range(count)})
    unshared = replace(ERRORS, shared=Shared(0, 0, 0, 0, 0))
    width, of_one = (width_of_sum(places, ids, errors=unshared) for ids in (places.ids, ["p000"]))
    assert 3 * of_one / np.sqrt(count) < width < of_one / 2


def width_of_sum(places, members, method="auto", errors=ERRORS, year=-1, **settings):
    run, weights = Run(places, method, **settings), np.isin(places.ids, members)[None] * 1.0
    low, high = sum_bounds(places, run.forecast, Settings(**settings), weights, errors=errors)
    return np.log(high["total"] / low["total"])[0, year]


def alike(count, people=10_000, states=None):
    places = panel(TWO, **{f"p{number:04d}": [people, people] for number in range(count)})
    return places if states is None else replace(places, states=np.array(states, dtype=object))


def test_neighbours_err_together_and_so_does_a_state():
    places = alike(4, states=["CE", "CE", "CE", "PI"])
    touching = pd.DataFrame({"id": ["p0000", "p0001"], "neighbour": ["p0001", "p0000"]})
    beside, in_a_state, apart = (
        width_of_sum(places, ["p0000", other], neighbours=touching) for other in places.ids[1:]
    )
    assert beside > 1.02 * in_a_state > 1.04 * apart


@pytest.mark.parametrize("mapped", [True, False])
def test_the_variance_of_two_neighbours_is_the_textbooks(mapped):
    """The mean of two equal errors with correlation r has (1 + r)/2 of the variance of one."""
    correlations = replace(ERRORS.correlations, state=0.1, neighbours=0.3)
    errors = replace(ERRORS, shared=Shared(0, 0, 0, 0, 0), correlations=correlations)
    touching = pd.DataFrame({"id": ["p0000", "p0001"], "neighbour": ["p0001", "p0000"]})
    places, neighbours = alike(2), touching if mapped else None
    both, one = (
        width_of_sum(places, ids, "arithmetic", errors, neighbours=neighbours)
        for ids in (places.ids, ["p0000"])
    )
    assert (both / one) ** 2 == approx(1.4 / 2, rel=1e-4)


@pytest.mark.parametrize("method", ["auto", *TEXTBOOK, "csp-vsg"])
def test_no_sum_is_surer_than_the_country(method):
    """From 2010 to 2022 Brazil's count fell 3.6% short of its curve."""
    places = alike(1000, 1_000_000, states=[f"s{number}" for number in range(1000)])
    touching = pd.DataFrame({"id": ["p0000", "p0001"], "neighbour": ["p0001", "p0000"]})
    twelve, forty = (
        width_of_sum(places, places.ids, method, year=year, neighbours=touching)
        for year in (12, 40)
    )
    assert 2 * 0.036 < twelve < 0.12
    assert forty > 2 * twelve


def test_a_metropolis_is_no_surer_than_a_city():
    low, _, high = bounds(panel(TWO, city=[2e5, 2e5], metropolis=[1e7, 1e7]))
    city, metropolis = np.log(high / low)[:, 12]
    assert metropolis == approx(city, rel=1e-3) and city > 0.12


def test_a_hamlet_is_less_certain_than_a_city():
    low, _, high = bounds(panel(TWO, city=[2e5, 2e5], hamlet=[100, 100], village=[2000, 2000]))
    city, hamlet, village = np.log(high / low)[:, 12]
    assert hamlet >= 0.999 * village > 1.2 * city


def test_a_sum_of_one_is_that_place():
    places = panel(TWO, a=[8000, 10_000], b=[5000, 4000])
    low, _, high = bounds(places)
    assert width_of_sum(places, ["a"]) == approx(np.log(high / low)[0, -1], rel=1e-4)


def test_a_tables_own_errors_widen_or_narrow_its_intervals():
    def width(noise):
        last = 10_000 * np.exp(np.random.default_rng(3).normal(0, noise, 2000))
        people = {f"p{n:04d}": [10_000, 10_000, count] for n, count in enumerate(last)}
        low, _, high = bounds(panel([1990, 2000, 2010], steady=[10_000] * 3, **people))
        return np.log(high / low)[-1, 10]

    low, _, high = bounds(alike(5))
    shipped = np.log(high / low)[0, 10]
    assert 1.5 * width(0.01) < shipped < width(0.3) / 1.5


def test_a_tables_own_trend_is_in_doubt_too():
    level, rising = (
        panel(TWO, **{f"p{n:03d}": [10_000, last] for n in range(400)}) for last in (10_000, 12_000)
    )
    calm = replace(ERRORS, shared=replace(ERRORS.shared, own_total=0))
    assert width_of_sum(level, level.ids) == approx(width_of_sum(level, level.ids, errors=calm))
    assert width_of_sum(rising, rising.ids) > 1.1 * width_of_sum(rising, rising.ids, errors=calm)
