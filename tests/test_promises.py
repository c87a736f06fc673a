"""What programs and stored files rely on. Add to these lists; never take from them."""

import gzip
import inspect
import json
from pathlib import Path

import pytest

import popgeo
from popgeo.cli import main
from popgeo.language.log import Log
from popgeo.read.ibge.fetch import fetch_estimates
from popgeo.read.study_file import read_study

# Before the star come those that may be given by position, in their order.
CALLS = {
    "read_census": "path * sheet encoding separator decimal year columns",
    "project": "census to method * fit saturation urban parent parent_as region similar indicator "
    "places",
    "backtest": "census * year methods fit region",
    "capacity": "zoning land_use class_field sectors sector_field * occupancy default_density "
    "density_field household_size overlap order exclusions",
    "basins": "places basins name_field rule * id_field seats min_share",
    "households": "projection counts *",
    "ages": "projection counts * parent",
    "run": "study out *",
}
READ = "out place state group sheet encoding separator decimal year column"
METHOD = "method fit saturation urban region regions"
FLAGS = {
    "demo": "out",
    "run": "out",
    "check": "out",
    "init": "out class-field place crs year",
    "fetch": "out what",
    "read": READ,
    "project": f"{READ} {METHOD} to parent parent-as similar indicator estimates",
    "backtest": f"{READ} {METHOD} hold-back",
    "capacity": "out class-field land-use sectors sector-field occupancy default-density "
    "density-field household-size overlap order exclude buffer layer crs encoding sector-layer "
    "sector-crs sheet separator decimal column",
    "basins": "out name-field state places place-field rule seats min-share members layer crs "
    "encoding",
}


@pytest.mark.parametrize("name", CALLS)
def test_the_library_keeps_its_arguments(name):
    by_position, by_name = (part.split() for part in CALLS[name].split("*"))
    parameters = list(inspect.signature(getattr(popgeo, name)).parameters)
    assert parameters[: len(by_position)] == by_position
    assert set(by_name) <= set(parameters)


@pytest.mark.parametrize("command", FLAGS)
def test_the_commands_keep_their_flags(command, capsys):
    assert main([command, "--help"]) == 0
    listed = set(capsys.readouterr().out.split())
    assert {f"--{flag}" for flag in [*FLAGS[command].split(), "lang"]} <= listed


def test_a_study_of_the_first_format_opens():
    study = read_study(Path(__file__).parent / "stored" / "format-1.toml", Log())
    assert study.census.files[1].sheet == "Dados"
    assert study.scenarios["assumed"].populations == {0: 0, 10: 2000}
    assert study.design.margin == "upper"


def test_a_cache_of_the_first_format_serves_offline(tmp_path, monkeypatch):
    series = {"localidade": {"id": "5300108", "nome": "Brasília - DF"}, "serie": {"2001": "100"}}
    reply = [{"id": "9324", "resultados": [{"classificacoes": [], "series": [series]}]}]
    entry = {"fetched": "2025-01-31", "replies": [json.dumps(reply)]}
    # The folder is named by the SHA-256 of the server's address, here http://127.0.0.1:0.
    path = tmp_path / "ibge-1" / "f61266b26745" / "table-6579-53.json.gz"
    path.parent.mkdir(parents=True)
    path.write_bytes(gzip.compress(json.dumps(entry).encode()))
    monkeypatch.setenv("POPGEO_CACHE", str(tmp_path))
    estimates = fetch_estimates("DF", Log())
    assert estimates.to_numpy().tolist() == [["5300108", "Brasília", 2001, 100]]
