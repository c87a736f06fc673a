"""The bundled studies against their published sources, as `popgeo demo` prints them."""

import hashlib
import json

import pandas as pd
import pyogrio
import pytest

import popgeo
from popgeo.bundled import EXAMPLES
from popgeo.cli import main

METHODS = ["arithmetic", "geometric", "decreasing", "logistic"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    out = tmp_path_factory.mktemp("demo")
    assert main(["demo", "-o", str(out)]) == 0
    return out


def table(folder, name):
    return pd.read_csv(folder / "tables" / f"{name}.csv", dtype={"id": str})


def undamped(reference):
    """IPECE's values, less those where it damped a falling series by hand."""
    published = pd.read_csv(reference / "ipece_projections.csv").melt(
        ["committee", "situation", "year"], var_name="method", value_name="published"
    )
    damped_from = {
        ("Curu", "arithmetic"): 2015,
        ("Curu", "decreasing"): 2015,
        ("Curu", "logistic"): 2020,
        ("Curu", "geometric"): 2026,
        ("Sertões de Crateús", "decreasing"): 2045,
    }
    since = [
        damped_from.get(key, 9999)
        for key in zip(published["committee"], published["method"], strict=True)
    ]
    kept = (published["situation"] == "urban") | (published["year"] < since)
    return published[kept].rename(columns={"committee": "id"})


@pytest.mark.filterwarnings("ignore::popgeo.DataWarning")
def test_ceara_reproduces_ipece(demo, reference):
    published = undamped(reference)
    exact = published.merge(popgeo.run(EXAMPLES / "ceara" / "study.toml").projections)
    printed = published.merge(table(demo / "ceara", "projections"))
    assert len(exact) == len(printed) == len(published) > 1100
    assert (exact["population"] - exact["published"]).abs().max() <= 1
    assert (printed["population"] - printed["published"]).abs().max() <= 2


def test_ceara_chooses_ipeces_methods(demo, reference):
    scores = table(demo / "ceara", "scores")
    assert dict(scores[scores["chosen"]][["id", "method"]].to_numpy()) == {
        "Curu": "logistic",
        "Sertões de Crateús": "geometric",
        "Serra da Ibiapaba": "logistic",
    }
    published = pd.read_csv(reference / "ipece_errors.csv").query("committee != 'Curu'")
    ours = scores.set_index(["id", "method"]).loc[
        list(zip(published["committee"], published["method"], strict=True))
    ]
    for column in ("emp", "empm"):
        assert ours[column].tolist() == pytest.approx(published[column].tolist(), abs=0.0051)


def test_ceara_has_34_seats_and_counts_32_municipalities_once(demo):
    assert len(table(demo / "ceara", "membership")) == 34
    rows = table(demo / "ceara", "projections")
    keys = ["method", "situation", "year"]
    places, study = rows[rows["level"] == "place"], rows[rows["level"] == "study"]
    assert places["id"].nunique() == 32
    assert places.groupby(keys)["population"].sum().equals(study.groupby(keys)["population"].sum())


@pytest.mark.parametrize(
    ("year", "published"),
    [
        (2005, [47354, 55770, 44525, 47725]),
        (2010, [54708, 77758, 48284, 53930]),
        (2015, [62061, 108414, 51405, 58457]),
        (2020, [69415, 151157, 53998, 61534]),
    ],
)
def test_the_town_matches_von_sperling_to_the_person(demo, year, published):
    rows = table(demo / "town", "projections").query("level == 'place' and scenario == 'base'")
    assert (
        rows[rows["year"] == year].set_index("method")["population"][METHODS].tolist() == published
    )


def test_the_towns_sectors_add_up_in_every_scenario(demo):
    rows = table(demo / "town", "projections")
    keys = ["scenario", "method", "year"]
    sectors = rows[rows["level"] == "sector"].groupby(keys)["population"].sum()
    city = rows[rows["level"] == "place"].groupby(keys)["population"].sum()
    assert len(sectors) == 3 * 31 and sectors.equals(city[sectors.index])
    assert rows.query("id == 'unplaced' and scenario == 'linear'")["population"].max() > 0


def test_the_town_says_that_it_is_invented(demo):
    assert "invented" in (demo / "town" / "report.html").read_text(encoding="utf-8")


def test_each_study_writes_its_layers_and_the_hashes_of_its_inputs(demo):
    for name, layers in {"ceara": {"places", "committees"}, "town": {"zones", "sectors"}}.items():
        assert layers <= set(pyogrio.list_layers(demo / name / "results.gpkg")[:, 0])
        digest = hashlib.sha256((EXAMPLES / name / "census.csv").read_bytes()).hexdigest()
        assert digest in json.dumps(json.loads((demo / name / "run.json").read_bytes()))


def test_the_same_inputs_give_the_same_tables(demo, tmp_path):
    assert main(["run", str(EXAMPLES / "town" / "study.toml"), "-o", str(tmp_path)]) == 0
    first, second = (
        {path.name: path.read_bytes() for path in (out / "tables").iterdir()}
        for out in (demo / "town", tmp_path)
    )
    assert first == second and len(first) > 5


def test_the_town_is_read_with_no_doubt_of_its_densities(demo):
    warnings = json.loads((demo / "town" / "run.json").read_text(encoding="utf-8"))["warnings"]
    assert warnings and not any("land_use" in str(warning) for warning in warnings)


def test_the_municipality_under_a_small_town_is_not_named_over_its_sectors(demo):
    around = pyogrio.read_dataframe(demo / "town" / "results.gpkg", layer="surroundings")
    assert around.set_index("name")["label"].isna()["João Pinheiro"]
