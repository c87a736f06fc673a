import geopandas as gpd
import pandas as pd
import pytest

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
