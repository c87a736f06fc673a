"""Tables that look like a census and are something else, in whole or in part. All are invented."""

import pytest

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.census.reader import read_census
from tests.read.table_files import CRATO, SOBRAL, census, counts, said, totals, workbook


@pytest.mark.parametrize("header", ["Fonte", "Observação", "Prefeito", "Distritos"])
def test_what_changes_down_one_towns_years_names_no_place(tmp_path, header):
    table, _ = census(tmp_path, f"Ano;População;{header}\n1991;90;Um\n2000;100;Um\n2010;120;Outro")
    assert table["id"].nunique() == 1
    assert table["total"].tolist() == [90, 100, 120]


def test_a_towns_profile_gives_only_its_population(tmp_path):
    text = "Indicador;2000;2010\nPopulação total;1000;1200\nDomicílios;300;400\nIDHM;0,5;0,7"
    table, log = census(tmp_path, text)
    assert table["total"].tolist() == [1000, 1200]
    assert "Domicílios" in said(log.warnings)


@pytest.mark.parametrize(
    ("title", "name", "doubt"),
    [
        ("Domicílios particulares permanentes\n", "table.csv", "Domicílios particulares"),
        ("", "eleitorado.csv", "eleitorado"),
        ("", "populacao_urbana.csv", "populacao_urbana"),
    ],
)
def test_a_title_or_file_name_of_something_else_is_announced(tmp_path, title, name, doubt):
    _, log = census(tmp_path, f"{title}Município;2000;2010\nSobral/CE;300;400", name)
    assert doubt in said(log.warnings)


def test_an_only_sheet_named_urban_is_announced(tmp_path):
    rows, log = [["Município", 2000, 2010], ["Sobral/CE", 300, 400]], Log()
    read_census([workbook(tmp_path / "a.xlsx", {"População urbana": rows})], log)
    assert "only the urban population is given" in said(log.warnings)


def test_a_year_marked_as_projected_is_announced(tmp_path):
    _, log = census(tmp_path, "Ano;População\n2000;100\n2010;120\n2022 (projeção);150")
    assert "seem to be estimates (2022)" in said(log.warnings)


def test_a_lost_thousands_separator_is_announced(tmp_path):
    _, log = census(tmp_path, "Município;2000;2010\nSobral/CE;9500;10\nCrato/CE;900;1000")
    assert "than the one before: Sobral 2010." in said(log.warnings)


def test_years_that_tabnet_added_up_are_refused(tmp_path):
    text = 'População Residente\nPeríodo:2000, 2010\nMunicípio;População\n"231290 Sobral";2200'
    with pytest.raises(InputError, match="several years"):
        census(tmp_path, text)


def test_of_two_columns_for_one_count_none_is_chosen_in_silence(tmp_path):
    text = "Município;População 2010;Habitantes 2010\nSobral/CE;1000;800"
    with pytest.raises(InputError, match="Habitantes 2010"):
        census(tmp_path, text)


def test_a_sum_of_two_parts_is_announced_but_kept(tmp_path):
    table, log = census(tmp_path, "Nome;2000;2010\nVila Um;40;45\nVila Dois;50;55\nVale;90;100")
    assert table["id"].nunique() == 3
    assert '"Vale" equals the sum' in said(log.warnings)


def test_great_regions_beside_their_states_count_nobody_twice(tmp_path):
    text = "Unidade da Federação;2010\nNorte;30\nAcre;10\nRoraima;20\nSul;70\nPiauí;5\nCeará;6"
    assert sorted(totals(census(tmp_path, text)[0]).values()) == [5, 6, 10, 20]


@pytest.mark.parametrize("name", ["Todos os Santos", "Brasil"])
def test_a_neighbourhood_named_like_a_sum(tmp_path, name):
    table, _ = census(tmp_path, f"nome;2010\nCentro;70\n{name};20\nSão Paulo;13\n")
    assert table["total"].sum() == 103


def test_one_other_row_does_not_displace_the_states(tmp_path):
    table, _ = census(tmp_path, "Estado;2010\nCeará;80\nPiauí;30\nBahia;140\nExterior;2\n")
    assert table["total"].sum() == 252


def test_places_and_situations_across_the_columns(tmp_path):
    text = """
Ano;Sobral (CE);;;Crato (CE)
Ano;Total;Urbana;Rural;Total;Urbana;Rural
2000;1000;800;200;500;300;200
2010;1200;1000;200;600;400;200
"""
    read = counts(census(tmp_path, text)[0])
    assert (read[SOBRAL, 2010], read[CRATO, 2000]) == ((1200, 1000, 200), (500, 300, 200))
