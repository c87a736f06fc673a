from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from popgeo.growth.forecast import Settings
from popgeo.growth.methods import METHODS
from popgeo.growth.uncertainty.backtest import backtest
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.places import mesh
from tests.growth.given import NAN, panel, read_panel

YEARS = [1990, 2000, 2010]


def scores(places, log=None, settings=None, **options):
    return backtest(places, settings or Settings(), log or Log(), **options)


def test_scores_by_hand():
    places = panel(YEARS, a=[100, 200, 250], b=[9000, 8000, 8000], c=[100, 100, 100])
    tested = scores(places, methods=["arithmetic"])
    # Arithmetic gives 300, 7,000 and 100: +20%, −12.5% and 0. No change is −20%, 0 and 0.
    columns = ["method", "base_year", "target_year", "places", "mape", "medape", "bias"]
    assert tested.summary[columns].to_numpy().tolist() == [
        ["no-change", 2000, 2010, 3, approx(20 / 3), 0, approx(-20 / 3)],
        ["arithmetic", 2000, 2010, 3, approx(32.5 / 3), approx(12.5), approx(2.5)],
    ]
    sizes = tested.sizes[tested.sizes["method"] == "arithmetic"]
    assert dict(sizes[["size", "mape"]].to_numpy()) == approx(
        {"under 5,000": 10, "5,000 to 9,999": 12.5}
    )


@pytest.mark.parametrize("year", [2000, 2010])
def test_nothing_of_the_held_back_year_or_later_reaches_a_fit(year):
    random, years = np.random.default_rng(2), [1970, 1980, *YEARS]
    people = 5000 * np.exp(random.normal(0.1, 0.15, (300, 5)).cumsum(axis=1))
    totals = {f"p{number:03d}": row for number, row in enumerate(people)}
    places = panel(years, urban={id_: 0.6 * row for id_, row in totals.items()}, **totals)
    factor = np.where(places.years >= year, random.uniform(0.5, 2, people.shape), 1)
    altered = replace(
        places, **{part: factor * getattr(places, part) for part in ("total", "urban", "rural")}
    )
    one, other = (
        scores(table.take(np.arange(200)), settings=Settings(context=table), year=year)
        .errors.set_index(["method", "id"])
        .sort_index()
        for table in (places, altered)
    )
    assert set(one.index.unique("method")) == METHODS.keys() - {"indicator"} | {"no-change"}
    pd.testing.assert_series_equal(one["projected"], other["projected"])
    assert (one["observed"] != other["observed"]).all()


@pytest.mark.parametrize(
    ("years", "told"), [([2000, 2010, 2022], True), ([2010, 2022, 2032], False)]
)
def test_it_says_when_the_coefficients_saw_the_years_under_test(years, told):
    log = Log()
    scores(panel(years, a=[100, 200, 250]), log)
    assert any("years under test" in warning for warning in log.warnings) == told


def test_a_place_that_was_split_is_not_scored():
    places = panel(YEARS, a=[900, 1000, 1100], cut=[900, 1000, 500], new=[NAN, NAN, 600])
    log = Log()
    assert set(scores(places, log).errors["id"]) == {"a"}
    assert any("lost territory before 2010: cut" in warning for warning in log.warnings)


@pytest.mark.parametrize(
    ("years", "held", "said"), [(YEARS[1:], None, "three censuses"), (YEARS, 2000, "Choose from")]
)
def test_too_few_censuses_are_refused(years, held, said):
    with pytest.raises(InputError, match=said):
        scores(panel(years, a=[100] * len(years)), year=held)


def test_auto_leads_on_all_of_brazil_and_every_interval_holds(real_data):
    """One band serves a calm decade and one that surprised, so 80% is their mean."""
    places = read_panel(real_data / "census" / "brazil_1991_2022.csv")
    areas = mesh.municipalities().set_index("id")["area_ha"]
    settings = Settings(neighbours=mesh.neighbours(), municipalities=areas)
    calm, last = (scores(places, settings=settings, year=year) for year in (2010, 2022))
    for tested, most, others in ((calm, 8.5, [11.4, 11.0]), (last, 7.8, [11.6, 9.0])):
        ranking = tested.summary.set_index("method")
        assert ranking.index[0] == "auto"
        assert ranking.loc["auto", "mape"] <= most
        assert ranking.loc[["arithmetic", "no-change"], "mape"].round(1).tolist() == others
        assert 75 <= ranking.loc["auto", "coverage"] <= 85
        assert ranking["coverage"].between(70, 90).all()
        assert tested.sizes.query("method == 'auto'")["coverage"].between(70, 90).all()
    both = pd.concat([calm.summary, last.summary]).groupby("method")["coverage"].mean()
    assert both.between(75, 85).all()
