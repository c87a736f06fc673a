"""What holds for every method."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from popgeo.growth.fits import FIT_COLUMNS
from popgeo.growth.methods import METHODS, check_method, needs_region
from popgeo.growth.panel import Panel
from popgeo.language.errors import InputError
from tests.growth.given import Run, panel, parent, read_panel

EVERY_METHOD = pytest.mark.parametrize("method", METHODS)
YEARS = [1970, 1980, 1991, 2000, 2010]
COUNT = st.sampled_from([0, 1, 500]) | st.integers(0, 2000) | st.integers(0, 10**7)
CENSUS = st.tuples(COUNT, COUNT, st.sampled_from([True, True, True, False]))
PLACE = st.dictionaries(st.sampled_from(YEARS), CENSUS, min_size=1)
OPTIONS = st.fixed_dictionaries(
    {
        "fit": st.sampled_from([None, "points", "regression", "linearised"]),
        "urban": st.sampled_from([None, "separate", "un"]),
        "saturation": st.sampled_from([None, 500.0, 3e7]),
    }
)


@st.composite
def tables(draw):
    """Any censuses at all, beside two orderly towns that give `comparison` something to do."""
    rows = [("big", y, 100 * 2**i, np.nan, np.nan) for i, y in enumerate(YEARS)]
    rows += [("small", y, 200 + i, np.nan, np.nan) for i, y in enumerate(YEARS)]
    for place, censuses in enumerate(draw(st.lists(PLACE, min_size=1, max_size=8))):
        for year, (urban, rural, split) in censuses.items():
            parts = (urban, rural) if split else (np.nan, np.nan)
            rows.append((f"p{place}", year, urban + rural, *parts))
    table = pd.DataFrame(rows, columns=["id", "year", "total", "urban", "rural"])
    return table.assign(name=table["id"])


def run_on(table, method, **options):
    places = Panel.from_table(table)
    jobs = pd.DataFrame(
        [(id_, *value) for id_ in places.ids for value in [(1980, 50), (2010, 90), (2030, 40)]],
        columns=["id", "year", "value"],
    )
    return Run(places, method, indicator=jobs, **options)


def assert_defined(run, places):
    split = np.isfinite(places.urban).any(axis=1)
    for people in (run.total, run.urban[split], run.rural[split]):
        assert np.isfinite(people).all()
        assert (people >= 0).all()
    np.testing.assert_allclose((run.urban + run.rural)[split], run.total[split], atol=1e-6)
    assert np.isnan(run.urban[~split]).all()
    assert list(run.fits) == FIT_COLUMNS
    assert set(run.fits["id"]) == set(places.ids)
    assert not run.fits["equation"].str.contains(r"\bnan\b|\binf\b").any()
    assert (run.fits["note"][~run.fits["used"].isin([run.forecast.method, "un"])] != "").all()


@EVERY_METHOD
@settings(max_examples=15)
@given(tables(), OPTIONS)
def test_people_are_finite_never_negative_and_add_up(method, table, options):
    run = run_on(table, method, **options)
    assert_defined(run, Panel.from_table(table))
    if options["saturation"]:
        bounded = np.where(np.isnan(run.urban), run.total, run.urban)
        assert (bounded <= np.maximum(options["saturation"], bounded[:, :1]) * (1 + 1e-9)).all()


@EVERY_METHOD
@settings(max_examples=6)
@given(tables(), st.integers(1, 10**8))
def test_places_sum_to_the_parent(method, table, people):
    counted = table[table["year"] == 2010]["total"].sum()
    run = run_on(table, method, parent=parent({2010: counted, 2050: people}), parent_as="levels")
    assert run.total.sum(axis=0) == approx(np.linspace(counted, people, 41))
    assert_defined(run, Panel.from_table(table))


@EVERY_METHOD
@settings(max_examples=3)
@given(tables(), st.integers(0, 99))
def test_the_order_of_rows_does_not_matter(method, table, seed):
    one, other = (run_on(rows, method) for rows in (table, table.sample(frac=1, random_state=seed)))
    np.testing.assert_array_equal(one.total, other.total)
    np.testing.assert_array_equal(one.urban, other.urban)
    pd.testing.assert_frame_equal(one.fits, other.fits)


@pytest.mark.parametrize("file", ["brazil_1991_2010", "brazil_as_enumerated_1970_2010"])
def test_every_method_runs_on_all_of_brazil(real_data, file):
    places = read_panel(real_data / "census" / f"{file}.csv")
    states = pd.Series(places.states, index=places.ids)
    for method in METHODS.keys() - {"comparison", "indicator"}:
        assert_defined(Run(places, method, regions=states), places)
    sobral = places.take(places.ids == "2312908")
    compared = Run(sobral, "comparison", context=places)
    assert_defined(compared, sobral)
    assert compared.forecast.comparison["similar_id"].nunique() == 5
    invented = pd.DataFrame({"id": "", "year": [2000, 2010, 2050], "value": [3e4, 4.5e4, 9e4]})
    assert_defined(Run(sobral, "indicator", indicator=invented), sobral)


TWO = panel([2000, 2010], {"a": [400, 600], "b": [50, 70]}, a=[900, 1000], b=[100, 120])


@pytest.mark.parametrize(
    ("method", "option", "words"),
    [
        ("arithmetic", {"saturation": 9000.0}, "saturation"),
        ("aibi", {"saturation": 9000.0}, "saturation"),
        ("aibi", {"fit": "points"}, "fit"),
        ("aibi", {"urban": "separate"}, "separate"),
        ("auto", {"fit": "regression"}, "fit"),
        ("logistic", {"similar": ("a",)}, "similar"),
        ("logistic", {"regions": pd.Series({"a": "x", "b": "y"})}, "region"),
        ("logistic", {"parent_as": "levels"}, "parent_as"),
    ],
)
def test_an_option_that_a_method_cannot_use_is_announced(method, option, words):
    plain, run = Run(TWO, method), Run(TWO, method, **option)
    (warning,) = set(run.warnings) - set(plain.warnings)
    assert words in warning
    np.testing.assert_array_equal(run.total, plain.total)


def test_un_goes_on_top_of_auto():
    run = Run(TWO, "auto", urban="un")
    assert run.total == approx(Run(TWO, "auto").total)
    d = np.log(600 / 400 * 500 / 400) / 10
    assert run.urban[0, 1] == approx(600 * (run.total[0, 1] + d * 400) / 1000)


def test_an_unknown_method_lists_the_known_ones():
    with pytest.raises(InputError, match=r'mean "logistic".*csp-vsg'):
        check_method("logistc")


def test_only_the_shares_need_a_region():
    expected = ["constant-share", "ratio", "aibi", "logistic-share", "csp-vsg"]
    assert [method for method in METHODS if needs_region(method)] == expected


def test_the_horizon_must_be_ahead():
    with pytest.raises(InputError, match="not after"):
        Run(TWO, "logistic", 2010)
