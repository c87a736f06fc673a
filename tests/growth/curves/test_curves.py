import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from popgeo.growth.fits import FIT_COLUMNS
from popgeo.growth.methods import TEXTBOOK
from popgeo.language.text import translate
from tests.growth.given import NAN, Run, panel

CURVES = (*TEXTBOOK, "multiplicative")
BRAZIL = [1991, 2000, 2010]
FIVE = [1970, 1980, 1991, 2000, 2010]


@given(
    st.floats(1.05, 9), st.floats(0.02, 0.15), st.lists(st.integers(3, 14), min_size=2, max_size=2)
)
def test_the_logistic_through_three_unequal_points_is_the_one_they_came_from(room, k, gaps):
    years = 1990 + np.cumsum([0, *gaps])
    people = 50000 / (1 + (room - 1) * np.exp(-k * (years - years[-1])))
    run = Run(panel(years, town=people), "logistic")
    assert run.curve(years) == approx(people)
    assert (run.fit["saturation"], run.fit["k"]) == approx((50000, k), rel=1e-6)


@pytest.mark.parametrize("method", TEXTBOOK)
@given(st.lists(st.integers(1, 10**6), min_size=3, max_size=3))
def test_points_pass_through_the_first_and_last_census(method, people):
    ps = {"saturation": 2e6} if method in ("decreasing", "logistic") else {}
    run = Run(panel(BRAZIL, town=people), method, **ps)
    assert run.curve([1991, 2010]) == approx([people[0], people[-1]])


def test_points_take_the_last_three_censuses():
    run = Run(panel(FIVE, town=[1, 5, 1000, 1300, 1950]), "arithmetic", fit="points")
    assert run.at(2020) == approx(2450)
    assert np.isnan(run.curve([1970, 1990])).all()
    assert run.fit["sse"] == approx(150**2)


@pytest.mark.parametrize("people", [[100, 400, 2000], [3000, 400, 2000], [400, 400, 2000]])
def test_three_points_with_no_saturation_fall_back_on_two(people):
    logistic, decreasing = (Run(panel(BRAZIL, a=people), m) for m in ("logistic", "decreasing"))
    # Odds of 1:5 in 2000 and 5:1 in 2010 are 125:1 in 2020.
    assert logistic.at(2020) == approx(2400 * 125 / 126)
    assert decreasing.at(2020) == approx(2000 + 2000 * (1 - 400 / 2000))
    assert logistic.fit["used"] == "logistic-two-census"
    assert "slowing rate" in decreasing.fit["note"]
    assert logistic.warned("slowing rate") == 1


def test_points_keep_the_saturation_within_ten_times_the_last_census():
    run = Run(panel([1990, 2000, 2010], town=[1000, 2000, 3990]), "logistic")
    assert run.fit["saturation"] == 39900
    assert run.curve([1990, 2010]) == approx([1000, 3990])
    assert run.warned("upper bound")


def test_a_falling_line_turns_into_a_decay_at_a_tenth():
    run = Run(panel([2000, 2010], town=[2000, 1000]), "arithmetic")
    assert run.curve([2018, 2019, 2020, 2022]) == approx([200, 100, 100 / np.e, 100 / np.e**3])
    assert run.warned("a tenth")


@pytest.mark.parametrize("method", CURVES)
def test_the_decay_joins_every_curve_smoothly(method):
    path = Run(panel(FIVE, town=[9000, 8600, 7900, 7000, 5800]), method, 2210 + 100).total[0]
    falls = -np.diff(path)
    join = np.argmax(path < 580)
    assert join > 0
    assert (falls > 0).all()
    assert falls[join:].max() <= falls[join - 2]
    assert path[join + 2] / path[join + 1] == approx(path[-1] / path[-2])
    assert np.log(path[-2] / path[-1]) * 580 == approx(falls[join - 2], rel=0.1)


def test_the_default_fit_is_chosen_for_each_place():
    places = panel(FIVE, a=[10, 20, 40, 50, 70], b=[NAN, 10, NAN, 30, 40], c=[NAN, NAN, NAN, 5, 9])
    run = Run(places, "arithmetic")
    assert run.fits["fit"].tolist() == ["regression", "points", "points"]
    assert run.at(2020) == approx([np.polyval(np.polyfit(FIVE, places.total[0], 1), 2020), 50, 13])


@pytest.mark.parametrize("method", CURVES)
def test_a_flat_series_is_not_passed_off_as_a_fit(method):
    run = Run(panel(FIVE, town=[500] * 5), method)
    assert (run.total == 500).all()
    assert (run.fit["used"], run.warned("no change")) == ("constant", 1)


@pytest.mark.parametrize("method", CURVES)
def test_no_rural_area_is_ordinary(method):
    people = [10585, 23150, 40000]
    run = Run(panel([1980, 1990, 2000], {"town": people}, town=people), method, 2020)
    assert (run.rural == 0).all()
    assert run.urban == approx(Run(panel([1980, 1990, 2000], town=people), method, 2020).total)
    assert run.warnings == []


@pytest.mark.parametrize("method", CURVES)
@pytest.mark.parametrize("people", [[900, 800, 700, 650, 0], [NAN, NAN, 700, 650, 0]])
def test_an_emptied_series_stays_empty(method, people):
    run = Run(panel(FIVE, town=people), method)
    assert (run.total == 0).all()
    assert run.warned("Nobody at the last census")


@pytest.mark.parametrize("method", CURVES)
@pytest.mark.parametrize("ps", [None, 30000])
@pytest.mark.parametrize(
    "people", [[0, 4000], [0, 4000, 15000], [0, 9000, 12000], [0, 0, 5000], [0, 2000, 6000, 12000]]
)
def test_a_start_at_zero_rises(method, ps, people):
    years = [0, 10, 20, 30][: len(people)]
    run = Run(panel(years, district=people), method, 40, saturation=ps)
    path = run.total[0]
    assert (path[0] == approx(people[-1], rel=0.01)) != ("misses the last" in run.fit["note"])
    assert ((np.diff(path) > 0) | (path[1:] == ps)).all()
    assert path[-1] <= (ps or 15 * people[-1])
    assert (path[-2] == ps) == run.warned("held there")


@pytest.mark.parametrize("method", ["decreasing", "logistic"])
@pytest.mark.parametrize("people", [[NAN, NAN, 30, 40, 50], [90, 80, 70, 60, 50], [50] * 5])
@pytest.mark.parametrize("ps", [0, 20])
def test_a_saturation_below_today_gives_a_decline(method, people, ps):
    run = Run(panel(FIVE, town=people), method, saturation=ps)
    path = run.total[0]
    assert path[0] == approx(50)
    assert (np.diff(path) < 0).all()
    assert path[-1] > ps
    assert run.warned("declines towards")


def test_the_decline_is_verhulsts():
    # 1 − Ps/P halves each decade: 0.8, 0.4, 0.2.
    run = Run(panel([2000, 2010], town=[3000, 1000]), "logistic", saturation=600)
    assert run.at(2020) == approx(600 / 0.8)


def test_a_saturation_bounds_the_urban_population_or_else_the_total():
    places = panel(
        BRAZIL, {"a": [100, 300, 600]}, a=[600, 1000, 1400], b=[100, 300, 600], c=[1, 3, 4]
    )
    run = Run(places, "logistic", 2200, saturation=pd.Series({"a": 800.0, "b": 700.0}))
    assert (run.urban[0, -1], run.total[1, -1]) == approx((800, 700))
    assert run.rural[0] == approx(Run(places, "logistic", 2200).rural[0])
    assert run.total[2] == approx(Run(places, "logistic", 2200).total[2])


def test_one_census_follows_its_region_or_stays():
    places = panel([2000, 2010], a=[100, 200], b=[NAN, 50], c=[NAN, 70])
    run = Run(places, "arithmetic", regions=pd.Series({"a": "x", "b": "x", "c": "y"}))
    assert run.at(2020) == approx([300, 75, 70])
    assert run.fits["used"].tolist() == ["arithmetic", "region", "constant"]
    assert (run.warned("follows its region"), run.warned("stays constant")) == (1, 1)


def test_a_place_absent_from_the_last_census_goes_on_from_its_own():
    run = Run(panel([1990, 2000, 2010], a=[100, 200, NAN], b=[10, 20, 30]), "arithmetic")
    assert run.at(2010) == approx([300, 30])
    assert run.warned("a has no count in 2010")


def test_many_places_share_one_warning():
    run = Run(panel(BRAZIL, **{f"p{i}": [100, 110, 200 + i] for i in range(30)}), "logistic")
    assert len(run.warnings) == 1
    assert "30 places" in run.warnings[0]


def test_a_runaway_curve_stays_finite_and_is_announced():
    run = Run(panel([2009, 2010], town=[1, 5000]), "geometric", 2210)
    assert np.isfinite(run.total).all()
    assert run.warned("ten times the last census")


@pytest.mark.parametrize("people", [[3000, 10585, 24000, 33000, 40000], [900, 860, 790, 700, 580]])
@pytest.mark.parametrize(
    ("method", "ps"), [*((curve, None) for curve in CURVES), ("decreasing", 500), ("logistic", 500)]
)
def test_the_written_equation_gives_the_projection(method, people, ps):
    run = Run(panel(FIVE, town=people), method, saturation=ps)
    python = run.fit["equation"].removeprefix("P = ")
    for sign, meaning in {",": "", "·": "*", "−": "-", "^": "**"}.items():
        python = python.replace(sign, meaning)
    assert eval(python, {"e": np.e, "t": 2020}) == approx(run.at(2020)[0], rel=2e-3)
    assert list(run.fits) == FIT_COLUMNS


def test_the_equation_takes_the_readers_separators():
    equation = Run(panel([1980, 2000], town=[10585, 40000]), "arithmetic").fit["equation"]
    assert equation == "P = 10,585 + 1,470.75·(t − 1980)"
    assert translate(equation, "pt-BR") == "P = 10.585 + 1.470,75·(t − 1980)"
