import numpy as np
from pytest import approx

from tests.growth.given import Run, panel

YEARS = np.array([1970, 1980, 1991, 2000, 2010])
PEOPLE = np.array([3000.0, 10585, 24000, 40000, 49000])


def test_a_line_by_hand():
    # The line is P = 13 + 0.8·t, and the residual variance 180/2.
    table = Run(panel([0, 10, 20, 30], a=[10, 30, 20, 40]), "arithmetic", 40).forecast.diagnostics
    assert table["residual"].tolist() == approx([-3, 9, -9, 3])
    assert table["leverage"].tolist() == approx([0.7, 0.3, 0.3, 0.7])
    assert table["standardised"][0] == approx(-3 / np.sqrt(90 * 0.3))
    assert table["normal_quantile"].tolist() == approx([-0.2993, 1.0491, -1.0491, 0.2993], abs=1e-4)


def test_cooks_distance_is_the_effect_of_leaving_a_census_out():
    table = Run(panel(YEARS, a=PEOPLE), "geometric", fit="linearised").forecast.diagnostics
    y = np.log(PEOPLE)
    whole = np.polyval(np.polyfit(YEARS, y, 1), YEARS)
    without = [
        np.polyval(np.polyfit(np.delete(YEARS, i), np.delete(y, i), 1), YEARS) for i in range(5)
    ]
    variance = ((y - whole) ** 2).sum() / 3
    assert table["cooks_distance"].to_numpy() == approx(
        ((without - whole) ** 2).sum(axis=1) / (2 * variance)
    )
    assert table["fitted"].to_numpy() == approx(np.exp(whole))


def test_leverage_is_how_far_a_fitted_value_follows_its_census():
    exact = 60000 / (1 + 16 * np.exp(-0.1 * (YEARS - 1970))) + [1, -1, 1, -1, 1]
    table, nudged = (
        Run(panel(YEARS, a=people), "logistic").forecast.diagnostics
        for people in (exact, exact + 10 * (YEARS == 1991))
    )
    assert table["leverage"].sum() == approx(3)
    assert (nudged["fitted"][2] - table["fitted"][2]) / 10 == approx(table["leverage"][2], rel=0.01)


def test_only_a_single_places_regression_has_diagnostics():
    assert Run(panel(YEARS, a=PEOPLE, b=PEOPLE), "logistic").forecast.diagnostics is None
    assert Run(panel(YEARS, a=PEOPLE), "logistic", fit="points").forecast.diagnostics is None
    split = Run(panel(YEARS, {"a": PEOPLE * 0.6}, a=PEOPLE), "multiplicative").forecast.diagnostics
    assert set(split["situation"]) == {"urban", "rural"}
