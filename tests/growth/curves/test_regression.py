import numpy as np
import pytest
from pytest import approx
from scipy.optimize import least_squares

from tests.growth.given import NAN, Run, panel, read_panel

FIVE = np.array([1970, 1980, 1991, 2000, 2010])
T = FIVE - 1970.0
EXACT = {
    "arithmetic": lambda t: 500 + 30 * t,
    "geometric": lambda t: 500 * np.exp(-0.01 * t),
    "decreasing": lambda t: 9000 - 7000 * np.exp(-0.03 * t),
    "logistic": lambda t: 9000 / (1 + 12 * np.exp(-0.07 * t)),
    "multiplicative": lambda t: 9000 - 40 * t**0.8,
}


@pytest.mark.parametrize("fit", ["regression", "linearised"])
@pytest.mark.parametrize("method", EXACT)
def test_an_exact_curve_is_recovered_whichever_census_is_missing(method, fit):
    people = EXACT[method](T)
    gaps = {f"p{i}": np.where(np.arange(5) == i, NAN, people) for i in range(1, 6)}
    ps = 9000 if fit == "linearised" else None
    run = Run(panel(FIVE, **gaps), method, fit=fit, saturation=ps)
    assert run.at(2050) == approx(EXACT[method](80), rel=1e-6)
    assert set(run.fits["fit"]) == {fit}


def least_sse(people):
    """The best of several bounded searches by scipy."""
    y = people / people.max()

    def residuals(p):
        return p[0] / (1 + np.exp(-p[1] - p[2] * T / 40)) - y

    starts = [(2, 0, 1), (9, -2, -1), (1.01, 0, 10), (1.01, 10, -10)]
    bounds = ([1, -60, -40], [10, 60, 40])
    return (
        min(2 * least_squares(residuals, s, bounds=bounds).cost for s in starts) * people.max() ** 2
    )


def test_the_logistic_is_as_good_as_scipys_on_rough_series():
    steps = np.random.default_rng(1).normal(0.1, 0.3, (25, 5))
    series = (5000 * np.exp(steps.cumsum(axis=1))).round()
    run = Run(panel(FIVE, **{f"p{i:02}": row for i, row in enumerate(series)}), "logistic")
    assert (run.fits["sse"] <= 1.001 * np.array([least_sse(row) for row in series])).all()
    assert run.fits["saturation"].between(series.max(axis=1), 10 * series.max(axis=1)).all()


def test_the_logistic_is_as_good_as_scipys_on_real_series(real_data):
    places = read_panel(real_data / "census/brazil_as_enumerated_1970_2010.csv")
    places = places.take(np.flatnonzero(np.isfinite(places.total).all(axis=1))[::160])
    fits = Run(places, "logistic", urban="un").fits.query("situation == 'total'")
    assert (fits["sse"] <= 1.001 * np.array([least_sse(row) for row in places.total])).all()


@pytest.mark.parametrize(
    ("people", "ps", "words"),
    [
        ([100, 120, 200, 400, 1000], 10000, "upper bound"),
        ([100, 700, 1000, 950, 960], 1000, "lower bound"),
        ([1000, 1000, 1000, 1000, 500], 1000, "lower bound"),
        ([1000, 800, 1100, 790, 1010], None, "less than half"),
    ],
)
def test_a_doubtful_fit_says_so(people, ps, words):
    run = Run(panel(FIVE, town=people), "logistic")
    assert ps is None or run.fit["saturation"] == approx(ps)
    assert words in run.fit["note"]
    assert run.warned(words) == 1


def test_a_curve_far_from_the_last_census_says_so():
    run = Run(panel(FIVE, town=[100, 120, 200, 400, 1000]), "arithmetic")
    assert "misses the last" in run.fit["note"]


def test_a_fit_does_not_depend_on_the_other_places():
    people = [17725, 16061, 17107, 24345, 32135]
    alone = Run(panel(FIVE, a=people), "logistic")
    among = Run(panel(FIVE, a=people, b=[9, 50, 20, NAN, 3], c=[1, 2, 3, 4, 5]), "logistic")
    assert among.total[0] == approx(alone.total[0], rel=1e-9)


@pytest.mark.parametrize(
    ("method", "people", "settings", "fit", "words"),
    [
        ("logistic", [10, 20, 35, 44, 50], {"fit": "linearised"}, "regression", "linearised"),
        ("geometric", [0, 20, 35, 44, 50], {"fit": "linearised"}, "regression", "linearised"),
        ("logistic", [NAN, NAN, NAN, 44, 50], {"fit": "regression"}, "points", "Too few"),
        ("multiplicative", [NAN, NAN, NAN, 44, 50], {}, "points", "Too few"),
        ("multiplicative", [10, 20, 35, 44, 50], {"fit": "points"}, "regression", "no fit from"),
    ],
)
def test_a_fit_that_cannot_be_made_is_replaced_aloud(method, people, settings, fit, words):
    run = Run(panel(FIVE, town=people), method, **settings)
    assert (run.fit["fit"], run.warned(words)) == (fit, 1)
