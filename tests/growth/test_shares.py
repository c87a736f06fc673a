import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from tests.growth.given import NAN, Run, panel, parent

SHARES = ("constant-share", "ratio", "aibi", "logistic-share", "csp-vsg")
DECADE = [2000, 2010]


def test_ratio_by_hand():
    # The shares go from 0.2 and 0.8 to 0.3 and 0.7, and so to 0.4 and 0.6.
    run = Run(
        panel(DECADE, a=[200, 600], b=[800, 1400]), "ratio", 2020, parent=parent({2020: 2500})
    )
    assert run.at(2020) == approx([1000, 1500])


def test_ratio_counts_the_years_between_censuses():
    # A point of share a year.
    places = panel([2010, 2022], a=[200, 320], b=[800, 680])
    assert Run(places, "ratio").at(2030) == approx([400, 600])


def test_ratio_fits_its_slope_to_every_census():
    # Shares of 0.1, 0.3, 0.2 and 0.4 rise by 0.08 a decade; the last three, by 0.05.
    places = panel([1980, 1990, 2000, 2010], a=[10, 30, 20, 40], b=[90, 70, 80, 60])
    assert Run(places, "ratio").at(2020) == approx([48, 52])
    assert Run(places, "ratio", fit="points").at(2020) == approx([45, 55])


def test_csp_vsg_by_hand():
    # g is +100 and −100. The gap of 100 is halved: 550 and 150, against 466⅔ and 233⅓.
    places = panel(DECADE, a=[300, 400], b=[400, 200])
    run = Run(places, "csp-vsg", 2020, parent=parent({2020: 700}))
    assert run.at(2020) == approx([(550 + 1400 / 3) / 2, (150 + 700 / 3) / 2])


def test_aibi_in_one_group_is_the_textbook_line():
    run = Run(panel(DECADE, a=[100, 130], b=[200, 210]), "aibi", 2020, parent=parent({2020: 420}))
    assert run.at(2020) == approx([130 + 0.75 * 80, 210 + 0.25 * 80])


@given(st.integers(720, 5000))
def test_aibi_meets_its_parent_without_turning_a_place_round(total):
    places = panel(DECADE, a=[300, 400], b=[90, 100], c=[400, 300], d=[210, 200], e=[50, 50])
    run = Run(places, "aibi", 2020, parent=parent({2010: 1050, 2020: total}))
    change = run.at(2020) - places.total[:, 1]
    assert change.sum() == approx(total - 1050, abs=1e-6)
    assert (change * [1, 1, -1, -1, 1] >= -1e-6).all()
    assert change[4] == approx(0, abs=1e-6)


@pytest.mark.parametrize("method", ["ratio", "aibi", "logistic-share", "csp-vsg"])
def test_a_region_that_did_not_change(method):
    run = Run(panel(DECADE, a=[400, 500], b=[600, 500]), method, 2020, parent=parent({2020: 1000}))
    a, b = run.at(2020)
    assert (a + b, a > 530) == (approx(1000), True)


def test_logistic_share_is_held_above_a_when_b_is_positive():
    # For a: ai = 0.2 and bi = 300, so its share of 0.5 falls towards 0.2.
    places = panel(DECADE, a=[500, 700], b=[500, 1300])
    total = Run(places, "logistic-share", 2200, parent=parent({2200: 2000})).at(2200)
    assert total == approx([400, 1600])


@pytest.mark.parametrize("method", SHARES)
def test_regions_are_projected_apart(method):
    ours = {"a": [100, 150], "b": [300, 280]}
    regions = pd.Series({"a": "x", "b": "x", "c": "y"})
    run = Run(panel(DECADE, **ours, c=[10, 900]), method, regions=regions)
    assert run.total[:2] == approx(Run(panel(DECADE, **ours), method).total)
    assert (run.warned("alone in its region"), run.warned("extrapolated the region")) == (1, 1)


@pytest.mark.parametrize("method", SHARES)
def test_missing_censuses_are_announced(method):
    places = panel([1990, 2000, 2010], a=[100, 200, 300], b=[NAN, NAN, 30], c=[50, 100, NAN])
    run = Run(places, method)
    assert run.at(2010) == approx([300, 30, 150])
    assert run.total[1] / 30 == approx(run.total[0] / 300)
    assert run.fits["used"].tolist() == [method, "region", method]
    assert run.warned("missing census")


@pytest.mark.parametrize("method", SHARES)
def test_one_census_and_a_parent_keep_the_shares(method):
    run = Run(panel([2010], a=[100], b=[300]), method, 2020, parent=parent({2020: 800}))
    assert run.at(2020) == approx([200, 600])
    assert np.ptp(Run(panel([2010], a=[100]), method).total) == 0
