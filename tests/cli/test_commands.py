import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from popgeo.bundled import EXAMPLES
from popgeo.growth.methods import METHODS
from tests.pipeline.studies import CRS, PLAN, write_boxes, write_city, write_study

CEARA = EXAMPLES / "ceara" / "census.csv"
TOWN = EXAMPLES / "town"


def test_help_loads_nothing_heavy():
    code = "import sys; from popgeo.cli import main; main(['--help']); print(*sys.modules)"
    shown = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert "usage: popgeo" in shown.stdout
    assert not {"numpy", "pandas", "pydantic", "rich", "shapely"} & set(shown.stdout.split())


def test_help_names_every_method(popgeo, monkeypatch):
    monkeypatch.setenv("COLUMNS", "400")
    shown = popgeo("project", "--help").out
    assert [name for name in METHODS if name not in shown] == []


def test_the_language_is_the_locales_unless_asked(popgeo, monkeypatch):
    monkeypatch.setenv("LANGUAGE", "pt_BR")
    assert "uso: popgeo" in popgeo("--help").out
    assert "usage: popgeo run" in popgeo("run", "--help", "--lang", "en").out
    assert "Erro: Falta: STUDY.toml" in popgeo("run", status=2).err


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["run", "absent.toml"], "absent.toml"),
        (["project", "absent.csv"], "absent.csv"),
        (["project"], "Give a census table"),
        (["project", CEARA, "--method", "logistc"], "logistic"),
        (["project", CEARA, "--to", "soon"], "--to cannot be 'soon'"),
        (["project", CEARA, "--saturation", "0"], "above 0"),
        (["project", CEARA, "--state", "SP"], "Its states are: CE"),
        (["project", CEARA, "--place", "Caninde do Sul"], "Canindé"),
        (["project", CEARA, "-o", CEARA], "census.csv"),
        (["backtest", CEARA], "census"),
        (["capacity", TOWN / "zoning.geojson", "--class-field", "zona"], "needs land_use"),
        (["capacity", "z.shp", "--class-field", "zona", "--sectors", "s.shp"], "--sector-field"),
        (["basins", "b.shp", "--name-field", "nome", "--rule", "seat"], "needs seats"),
        (["frobnicate"], "Choose from"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(popgeo, words, said):
    outcome = popgeo(*words, status=2)
    assert said in outcome.err and not outcome.out
    assert list(Path().iterdir()) == []


def test_project_prints_a_table_in_the_languages_format(popgeo):
    words = ["project", TOWN / "census.csv", "--to", 2020, "--method", "logistic,geometric"]
    assert "61,534" in popgeo(*words).out
    assert "151.157" in popgeo(*words, "--lang", "pt-BR").out


def test_a_saturation_may_have_a_thousands_point(popgeo):
    popgeo(
        "project",
        TOWN / "census.csv",
        "--method",
        "logistic",
        "--saturation",
        "80.000",
        "--to",
        2200,
        "-o",
        "p.csv",
    )
    assert pd.read_csv("p.csv")["population"].iloc[-1] == 80000


def test_project_prints_many_places_with_their_total(popgeo):
    lines = popgeo("project", CEARA, "--method", "arithmetic").out.splitlines()
    census = pd.read_csv(CEARA)
    assert len(lines) == 2 + 32 + 1
    assert f"{census[census['year'] == 2010]['total'].sum():,}" in lines[-1]


def test_read_shows_the_table_and_what_was_skipped(popgeo):
    Path("t.csv").write_text(
        "Censos da cidade\n\nAno;População\n2000;10.585\n2010;23.150\nFonte: inventada\n",
        encoding="cp1252",
    )
    outcome = popgeo("read", "t.csv")
    assert "10,585" in outcome.out and "Fonte" in outcome.err
    popgeo("read", "t.csv", "-o", "clean.csv")
    assert pd.read_csv("clean.csv")["total"].tolist() == [10585, 23150]


def test_backtest_ranks_the_methods_beside_no_change(popgeo):
    Path("t.csv").write_text("year,total\n1990,1000\n2000,1500\n2010,2000\n")
    popgeo("backtest", "t.csv", "-o", "b.csv")
    mape = pd.read_csv("b.csv").set_index("method")["mape"]
    assert mape.is_monotonic_increasing
    assert mape[["arithmetic", "geometric", "no-change"]].tolist() == pytest.approx([0, 12.5, 25])
    assert "no-change" in popgeo("backtest", "t.csv", "--method", "arithmetic").out


def test_capacity_by_sector(popgeo):
    write_city(Path())
    words = ["capacity", "zoning.gpkg", "--class-field", "zone", "--land-use", "land_use.csv"]
    assert "15,000" in popgeo(*words).out
    popgeo(
        *words,
        "--sectors",
        "sectors.gpkg",
        "--sector-field",
        "name",
        "--occupancy",
        "0,5",
        "-o",
        "c.csv",
    )
    assert pd.read_csv("c.csv").groupby("sector")["saturation"].sum().to_dict() == {
        "East": 2500,
        "West": 5000,
    }


def test_basins_joins_the_bundled_municipalities(popgeo):
    halves = [shapely.box(-42, -5.5, -37, -2), shapely.box(-42, -8.5, -37, -5.5)]
    gpd.GeoDataFrame({"nome": ["Norte", "Sul"]}, geometry=halves, crs=4674).to_file("b.gpkg")
    popgeo("basins", "b.gpkg", "--name-field", "nome", "--state", "CE", "-o", "m.csv")
    committee = pd.read_csv("m.csv").set_index("name")["committee"]
    assert len(committee) == 184
    assert committee[["Fortaleza", "Crato"]].tolist() == ["Norte", "Sul"]
    assert "Fortaleza" in popgeo("basins", "b.gpkg", "--name-field", "nome").out


def test_check_tells_every_fault_at_once(popgeo):
    write_city(Path())
    assert "no fault" in popgeo("check", write_study(Path(), PLAN)).out
    Path("census.csv").write_text("year,total\n2000,-8\n2010,10000\n")
    Path("land_use.csv").write_text("class,density\nA,100\n")
    Path("people.csv").write_text("name,2010\nWest,6000\n")
    told = popgeo("check", write_study(Path(), PLAN + "[design]\npercapita = 1"), status=2).err
    for fault in ("census.csv", "B (100", "no population: East", '"per_capita"'):
        assert fault in told


def test_check_writes_faulty_geometries_to_a_layer(popgeo):
    write_city(Path())
    bow_tie = shapely.Polygon([(0, 0), (100, 100), (100, 0), (0, 100)])
    gpd.GeoDataFrame({"zone": ["A"]}, geometry=[bow_tie], crs=CRS).to_file("zoning.gpkg")
    assert "study-faults.gpkg" in popgeo("check", write_study(Path(), PLAN)).err
    assert gpd.read_file("study-faults.gpkg")["file"].tolist() == ["zoning.gpkg"]


def test_init_drafts_a_study_that_runs_once_the_densities_are_in(popgeo):
    files = [
        "census.csv",
        "zoning.geojson",
        "sectors.geojson",
        "sectors_population.csv",
        "river.geojson",
    ]
    for name in files:
        shutil.copy(TOWN / name, name)
    popgeo("init", *files)
    land_use = pd.read_csv("land_use.csv")
    assert set(land_use["class"]) == set(pd.read_csv(TOWN / "land_use.csv")["class"])
    assert (land_use["area_ha"] > 0).all()
    assert "ZR1" in popgeo("check", "study.toml", status=2).err

    land_use.assign(preset="popular").to_csv("land_use.csv", index=False)
    popgeo("run", "study.toml", "-o", "p.csv")
    assert pd.read_csv("p.csv").query("level == 'sector'")["id"].nunique() == 8 + 1


def test_init_overwrites_nothing(popgeo):
    Path("land_use.csv").write_text("mine")
    assert "land_use.csv" in popgeo("init", TOWN / "zoning.geojson", status=2).err
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]


def test_a_name_cannot_drive_the_terminal(popgeo):
    Path("t.csv").write_text("name,2000,2010\nVila\x1b[2J,10,20\nOutra,5,6\n")
    assert "\x1b" not in "".join(popgeo("project", "t.csv", "--method", "arithmetic")[1:])


def test_init_takes_each_layer_of_a_file_and_says_what_for(popgeo):
    for name, layer in {"zoning": "zoneamento", "sectors": "bairros"}.items():
        gpd.read_file(TOWN / f"{name}.geojson").to_file("city.gpkg", layer=layer)
    told = popgeo("init", "city.gpkg").out
    assert "city.gpkg (zoneamento) was taken as: the zoning polygons" in told
    study = tomllib.loads(Path("study.toml").read_text(encoding="utf-8"))
    assert (study["zoning"]["layer"], study["sectors"]["layer"]) == ("zoneamento", "bairros")


def test_init_writes_down_the_crs_and_the_year_that_it_was_told(popgeo):
    write_boxes("zoning.shp", "zone", {"A": (0, 0, 1, 1), "B": (1, 0, 2, 1)})
    Path("zoning.prj").unlink()
    Path("people.csv").write_text("name,population\nVila,900\n")
    popgeo("init", "zoning.shp", "people.csv", "--crs", CRS, "--year", 2010)
    study = tomllib.loads(Path("study.toml").read_text(encoding="utf-8"))
    assert study["census"]["files"] == [{"file": "people.csv", "year": 2010}]
    assert study["zoning"]["crs"] == CRS
    assert pd.read_csv("land_use.csv")["area_ha"].tolist() == pytest.approx([100, 100])


def test_capacity_is_told_the_columns_of_its_table(popgeo):
    write_boxes("zoning.gpkg", "zone", {"A": (0, 0, 1, 1)})
    Path("uses.csv").write_text("class,old,new\nA,10,20\n")
    words = "capacity zoning.gpkg --class-field zone --land-use uses.csv --column density=new"
    assert "2,000" in popgeo(*words.split()).out


@pytest.mark.parametrize(
    "rows",
    ["A,2000,100,,\nA,2010,150,,\nA,2010,160,,", "A,2000,100,60,40\nA,2010,150,100,20"],
    ids=["two numbers", "parts and total"],
)
def test_one_conflict_is_one_fault_with_its_way_out(popgeo, rows):
    Path("census.csv").write_text(f"name,year,total,urban,rural\n{rows}\n")
    Path("study.toml").write_text('format = 1\n[census]\nfiles = ["census.csv"]\n')
    (line,) = popgeo("check", "study.toml", status=2).err.splitlines()
    assert "150" in line
    assert "Keep one number" in line or "Correct them" in line
