"""The figures that the sources print."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from popgeo.growth.methods import TEXTBOOK
from tests.conftest import ROOT
from tests.growth.given import Run, panel, parent, read_panel

VON_SPERLING = panel([1980, 1990, 2000], town=[10585, 23150, 40000])
HIS_REGRESSION = panel([1970, 1980, 1991, 2000], town=[3000, 10585, 24000, 40000])
CRUZ_DAS_ALMAS = panel(
    [1940, 1950, 1960, 1970, 1980, 1991, 2000, 2010],
    town=[19336, 20822, 23941, 29355, 37352, 45874, 53055, 58606],
)


@pytest.mark.parametrize(
    ("method", "people"),
    [
        ("arithmetic", [25293, 47354, 54708, 62061, 69415]),
        ("geometric", [20577, 55770, 77758, 108414, 151157]),
        ("decreasing", [27992, 44525, 48284, 51405, 53998]),
        ("logistic", [23150, 47725, 53930, 58457, 61534]),
    ],
)
def test_von_sperling_to_the_person(method, people):
    run = Run(VON_SPERLING, method, 2020)
    assert np.floor(run.curve([1990, 2005, 2010, 2015, 2020]) + 0.5).tolist() == people
    assert (run.fit["used"], run.fit["note"], run.fit["fit"]) == (method, "", "points")


def test_von_sperling_parameters():
    arithmetic, geometric, decreasing, logistic = (Run(VON_SPERLING, m).fit for m in TEXTBOOK)
    assert arithmetic["k"] == 1470.75
    assert [round(fit["k"], 4) for fit in (geometric, decreasing, logistic)] == [
        0.0665,
        0.0371,
        0.1036,
    ]
    assert round(decreasing["saturation"]) == round(logistic["saturation"]) == 66709
    assert round(logistic["c"], 4) == 5.3022
    assert round(logistic["inflection_year"]) == 1996


@pytest.mark.parametrize(
    ("given", "ps", "c", "k", "sse", "in_2020"),
    [
        (None, 65396, 16.5806, 0.10861, 1045588, 60968),
        (80000, 80000, 18.3761, 0.09744, 1672891, 70132),
    ],
)
def test_his_logistic_regression(given, ps, c, k, sse, in_2020):
    run = Run(HIS_REGRESSION, "logistic", saturation=given)
    fit = run.fit
    assert (round(fit["saturation"]), round(fit["sse"]), round(run.at(2020)[0])) == (
        ps,
        sse,
        in_2020,
    )
    assert (round(fit["c"], 4), round(fit["k"], 5)) == (c, k)
    assert fit["rmse"] == approx(np.sqrt(sse / 4))
    assert fit["r2"] == approx(1 - sse / (4 * HIS_REGRESSION.total.var()))
    assert (fit["fit"], run.warnings) == ("regression", [])


def test_his_multiplicative_regression():
    run = Run(HIS_REGRESSION, "multiplicative")
    fit = run.fit
    assert (fit["p0"], round(fit["k"], 3), round(fit["s"], 5)) == (3000, 222.078, 1.50241)
    assert (round(fit["sse"]), round(run.at(2020)[0])) == (596908, 82259)


@pytest.mark.parametrize(
    ("method", "ps", "slope", "rmse", "in_2020"),
    [
        ("arithmetic", None, 604.860, 2523.9, 63185.7),
        ("geometric", None, 0.01736598, 1590.2, 72565.1),
        ("logistic", 90000, 0.02942013, 1712.0, 63535.6),
    ],
)
def test_cruz_das_almas(method, ps, slope, rmse, in_2020):
    run = Run(CRUZ_DAS_ALMAS, method, fit="linearised", saturation=ps)
    assert run.fit["k"] == approx(slope, rel=1e-6)
    assert (round(run.fit["rmse"], 1), round(run.at(2020)[0], 1)) == (rmse, in_2020)


# The first year in which IPECE damped a falling rural series by hand.
DAMPED_FROM = {
    ("Curu", "arithmetic"): 2015,
    ("Curu", "decreasing"): 2015,
    ("Curu", "logistic"): 2020,
    ("Curu", "geometric"): 2026,
    ("Sertões de Crateús", "decreasing"): 2045,
}


@pytest.mark.parametrize("method", TEXTBOOK)
def test_ipece_basins(method, reference):
    places = read_panel(ROOT / "examples/ceara/census.csv")
    members = pd.read_csv(ROOT / "examples/ceara/committees.csv", dtype=str)
    published = pd.read_csv(reference / "ipece_projections.csv")
    assert (len(members), len(places), len(published) * len(TEXTBOOK)) == (34, 32, 1440)
    run = Run(places, method)
    for (committee, situation), table in published.groupby(["committee", "situation"]):
        if situation != "urban":
            table = table[table["year"] < DAMPED_FROM.get((committee, method), 2051)]
        seated = np.isin(places.ids, members["code"][members["committee"] == committee])
        ours = run.forecast.population[situation][seated].sum(axis=0)
        assert ours[table["year"] - 2010] == approx(table[method].to_numpy(), abs=1)


@pytest.fixture(scope="module")
def angicos(reference):
    table = pd.read_csv(reference / "angicos.csv", index_col="name").sort_index()
    return table, panel([1991, 2000], **table[["1991", "2000"]].T.to_dict("list"))


@pytest.mark.parametrize("settings", [{}, {"parent": parent({2010: 49711})}])
@pytest.mark.parametrize(
    ("method", "sse"), [("aibi", 4398982), ("logistic-share", 4291623), ("constant-share", 2335101)]
)
def test_angicos(angicos, method, sse, settings):
    table, places = angicos
    people = Run(places, method, 2010, **settings).at(2010)
    assert people == approx(table[method.replace("-", "_") + "_2010"].to_numpy(), abs=0.55)
    assert round(people.sum()) == 49711
    if not settings:  # the printed errors come from the unrounded total
        assert round(((people - table["observed_2010"]) ** 2).sum()) == sse


def test_angicos_groups(angicos):
    table, places = angicos
    run = Run(places, "aibi", 2010)
    grows = (table["2000"] > table["1991"]).to_numpy()
    assert [round(run.at(2010)[group].sum()) for group in (grows, ~grows)] == [42078, 7633]
    for group in (grows, ~grows):
        assert run.fits[["k", "c"]][group].sum().tolist() == approx([1, 0], abs=1e-8)


def test_angicos_raw_logistic_shares(angicos):
    table, places = angicos
    fits = Run(places, "logistic-share", 2010).fits
    change = table["2000"] - table["1991"]
    a = (change / change.sum()).to_numpy()
    high = np.where(a > 0, np.minimum(a, 1), 1)  # here b < 0 wherever a > 0
    assert (high / (1 + np.exp(fits["c"] + fits["k"] * 19))).sum() == approx(1.02187, abs=5e-6)
