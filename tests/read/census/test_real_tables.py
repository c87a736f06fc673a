"""Real downloads, against IBGE's totals and against plain readings of the clean files."""

import json

import pandas as pd
import pytest

from popgeo.language.log import Log
from popgeo.model.study import TableSource
from popgeo.read.census.reader import read_census
from popgeo.read.census.series import read_estimates, read_parent, read_sector_census
from popgeo.read.land_use import read_land_use
from popgeo.read.places.lookups import read_members, read_regions, read_seats

BRAZIL = {1991: 146_825_475, 2000: 169_799_170, 2010: 190_755_799}


@pytest.fixture
def file(real_data):
    return lambda name: TableSource(file=real_data / name)


@pytest.mark.parametrize(
    ("name", "places", "totals"),
    [
        ("census/brazil_1991_2010.csv", 5565, {2010: BRAZIL[2010]}),
        ("census/brazil_as_enumerated_1970_2010.csv", 5565, BRAZIL),
        ("curitiba/census.csv", 1, {2010: 1_751_907}),
        ("downloads/estimativa_dou_2021.xls", 5570, {2021: 213_317_639}),
        ("downloads/sidra_tabela6579_2018_names_only.csv", 5570, {2018: 208_494_900}),
        # Pinto Bandeira existed in 2001 and 2002, and was founded again in 2013.
        ("downloads/tabnet_1980-2012.csv", 5566, BRAZIL | {1980: 119_011_052}),
        ("downloads/api/apisidra_6579_amostra.json", 1, {2011: 427_298}),
    ],
)
def test_totals(file, name, places, totals):
    census = read_census([file(name)], Log())
    assert census["id"].nunique() == places
    assert census.groupby("year")["total"].sum()[list(totals)].to_dict() == totals
    assert (~census["id"].str.fullmatch(r"\d{7}")).groupby(census["id"]).any().sum() == (
        places == 5566
    )


def test_sidra_202_and_9923_merge(file, real_data):
    names = ["downloads/sidra_tabela202_1970-2010.xlsx", "downloads/sidra_tabela9923_2022_rj.xlsx"]
    census = read_census([file(name) for name in names], Log())
    assert census.groupby("year")["total"].sum()[list(BRAZIL)].to_dict() == BRAZIL
    clean = pd.read_csv(real_data / "census/brazil_as_enumerated_1970_2010.csv")
    numbers = ["year", "total", "urban", "rural"]
    assert (census[census["year"] < 2022][numbers].to_numpy() == clean[numbers].to_numpy()).all()
    # The file also has the two intermediate regions that its municipalities make up.
    regions = (
        pd.read_excel(real_data / names[1], header=None, engine="calamine")
        .set_index(0)
        .loc[["3304", "3305"], 2]
    )
    assert census[census["year"] == 2022]["total"].sum() == regions.sum()


def test_ipeadata(file, real_data):
    name = "downloads/ipeadata_1872-1970.xls"
    plain = pd.read_excel(real_data / name, engine="calamine").iloc[:, 3:].sum()
    assert list(read_census([file(name)], Log()).groupby("year")["total"].sum()) == list(plain)


def test_yearly_estimates(file):
    estimates = read_estimates(file("downloads/sidra_tabela6579_2001-2021.xlsx"), Log())
    assert estimates.groupby("year")["population"].sum()[2021] == 213_317_639


def test_saved_replies(file):
    source = file("downloads/api/apisidra_censo2010_n6.json")
    plain = {row["D1C"]: float(row["V"]) for row in json.loads(source.file.read_bytes())[1:]}
    assert read_census([source], Log()).set_index("id")["total"].to_dict() == plain
    states = read_parent(file("downloads/api/agregados_6579_uf.json"), Log())
    assert (states["region"].nunique(), len(states)) == (27, 81)


def test_the_projections_workbook_equals_the_clean_table(file, real_data):
    clean = pd.read_csv(real_data / "census/state_projections_2018.csv").values.tolist()
    assert read_parent(file("census/state_projections_2018.csv"), Log()).values.tolist() == clean
    parent = read_parent(file("downloads/projecoes_2018.xls"), Log())
    assert parent[parent["region"] != "BR"].values.tolist() == clean


def test_lookups(file):
    members = read_members(file("basins/sao_paulo_members.csv"), Log())
    assert (members["id"].nunique(), members["committee"].nunique()) == (645, 22)
    assert len(read_seats(file("basins/seats.csv"), Log())) == 5571
    assert read_regions(file("census/regions.csv"), "micro_code", Log()).nunique() == 558
    assert len(read_land_use(file("curitiba/land_use.csv"), Log())) == 48
    bairros = read_sector_census(file("curitiba/bairros_population.csv"), "NOME", Log())
    assert bairros[bairros["year"] == 2010]["population"].agg(["size", "sum"]).tolist() == [
        75,
        1_744_129,
    ]
