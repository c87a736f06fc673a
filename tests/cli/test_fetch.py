import itertools

import geopandas as gpd
import pandas as pd
import pytest

from popgeo.language.log import Log
from popgeo.pipeline.run import compute
from popgeo.read.study_file import read_study
from tests.read.ibge.server import people, serve

SOBRAL = "2312908"


@pytest.fixture
def server(monkeypatch, tmp_path_factory):
    with serve(monkeypatch, tmp_path_factory.mktemp("cache")) as running:
        yield running


def test_fetched_files_make_a_study(popgeo, server):
    popgeo("fetch", "Sobral/CE")
    files = [f"sobral-ce-{name}" for name in ("census.csv", "estimates.csv", "polygons.gpkg")]
    popgeo("init", *files)
    popgeo("run", "study.toml", "-o", "out.gpkg")
    assert gpd.read_file("out.gpkg", layer="places")["pop_2022"].item() == people(SOBRAL, 2022)
    assert gpd.read_file("out.gpkg", layer="scores")["chosen"].any()


def test_a_place_is_projected_with_no_file_and_again_offline(popgeo, server):
    words = ["project", "--place", "Sobral/CE", "--method", "arithmetic", "-o", "p.csv"]
    for _ in ("online", "offline"):
        popgeo(*words)
        rows = pd.read_csv("p.csv").query("level == 'place' and situation == 'total'")
        assert rows["population"].iloc[-1] == people(SOBRAL, 2050)
        server.stop()


def test_a_refusal_writes_nothing(popgeo, server, tmp_path):
    server.always = "forbidden"
    assert "403" in popgeo("fetch", "CE", "--what", "census", status=2).err
    assert list(tmp_path.iterdir()) == []


def test_a_second_fetch_keeps_only_what_was_edited(popgeo, server, tmp_path):
    popgeo("fetch", "Sobral/CE")
    assert "kept" not in popgeo("fetch", "Sobral/CE").err
    (tmp_path / "sobral-ce-census.csv").write_text("edited")
    polygons = gpd.read_file("sobral-ce-polygons.gpkg")
    polygons.assign(geometry=polygons.translate(1)).to_file(
        "sobral-ce-polygons.gpkg", layer="places"
    )
    popgeo("fetch", "Sobral/CE")
    assert {path.name for path in tmp_path.glob("*.kept-*")} == {
        "sobral-ce-census.kept-1.csv",
        "sobral-ce-polygons.kept-1.gpkg",
    }


def test_fetched_homes_and_ages_go_into_a_study(popgeo, server, tmp_path):
    # The server's pyramid has 46,221 people, and its 3,000 households would be too few for them.
    for year, part in itertools.product((2010, 2022), ("Total", "Urbana", "Rural")):
        server.cells[SOBRAL, year, part] = "-" if part == "Rural" else "46221"
    for what in ("census", "households", "ages"):
        popgeo("fetch", "Sobral/CE", "--what", what)
    popgeo("init", *sorted(tmp_path.glob("*.csv")))
    assert "(3,000 for 46,221 people)" in popgeo("check", "study.toml", status=2).err
    homes = tmp_path / "sobral-ce-households.csv"
    homes.write_text(homes.read_text().replace("3000", "15000"))
    results = compute(read_study(tmp_path / "study.toml", Log()), Log())
    first = results.ages.iloc[0]
    assert (first["year"], first["male"], first["female"]) == pytest.approx((2022, 2100, 2101))
    counted = results.household_counts.iloc[0]
    assert counted[["households", "occasional", "vacant"]].tolist() == [15_000, 0, 500]
