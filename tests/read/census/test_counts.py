"""What the numbers in a census table mean, and that nobody is counted twice."""

import pytest

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.census.reader import read_census
from tests.read.table_files import CRATO, SOBRAL, census, counts, said, source, totals, workbook

SIDRA = "Tabela 202 - População residente\n"


@pytest.mark.parametrize(
    ("cell", "people"),
    [
        *(
            (cell, 10585)
            for cell in ("10.585", "10 585", "10\xa0585", "10,585", "10585,0", "10.585,00")
        ),
        ("1.0585E+04", 10585),
        ("548.952(1)", 548952),
        ("33049 (2)", 33049),
        ("(*) 41.487", 41487),
        ("1,234,567", 1234567),
    ],
)
def test_spellings_of_people(tmp_path, cell, people):
    table, _ = census(tmp_path, f"code;2010\n2312908;{cell}\n")
    assert totals(table) == {(SOBRAL, 2010): people}


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("10.58.5", 'not numbers: "10.58.5" .row 2, column "2010"'),
        ("12 mil", "not numbers"),
        ("(120)", "not numbers"),
        ("inf", "not numbers"),
        ("1e999", "not numbers"),
        ("-120", 'negative: "-120" .row 2'),
        ("9.38", "not whole numbers"),
    ],
)
def test_bad_counts_name_their_cell(tmp_path, cell, message):
    with pytest.raises(InputError, match=message):
        census(tmp_path, f"code;2010\n2312908;{cell}\n")


def test_thousands_that_a_spreadsheet_took_for_decimals_are_refused(tmp_path):
    book = workbook(tmp_path / "a.xlsx", {"a": [["code", 2010], [2312908, 188.233]]})
    with pytest.raises(InputError, match="thousands separator"):
        read_census([book], Log())


def test_counts_in_thousands(tmp_path):
    table, log = census(tmp_path, "ano;População (mil hab)\n2000;10,5\n2010;1.200\n")
    assert list(table["total"]) == [10_500, 1_200_000]
    assert "thousands" in said(log.warnings)


def test_sidra_dash_is_zero(tmp_path):
    table, _ = census(tmp_path, SIDRA + "Cód.;2010;;\n;Total;Urbana;Rural\n2312908;500;500;-\n")
    assert counts(table) == {(SOBRAL, 2010): (500, 500, 0)}
    table, _ = census(tmp_path, SIDRA + "Bairro;2000;2010\nPorto;-;50\n")
    assert totals(table) == {("Porto", 2000): 0, ("Porto", 2010): 50}


@pytest.mark.parametrize("mark", ["...", "..", "X", "", "NA"])
def test_missing_is_never_zero(tmp_path, mark):
    rows = f"2312908;2000;{mark};{mark};{mark}\n2312908;2010;500;500;{mark}\n"
    table, _ = census(tmp_path, "code;year;total;urban;rural\n" + rows)
    assert counts(table) == {(SOBRAL, 2010): (500, 500, None)}


def test_tabnet_dash_before_a_municipality_existed(tmp_path):
    text = ' População Residente\nPeríodo:1991-2000\n"Município";"1991";"2000";"Total"\n'
    table, _ = census(tmp_path, text + '"231290 Sobral";-;600;600\n"Total";-;600;600\n')
    assert totals(table) == {(SOBRAL, 2000): 600}


def test_two_dashes_beside_a_total_are_no_split(tmp_path):
    table, _ = census(tmp_path, "code;year;total;urban;rural\n2312908;2010;500;-;-\n")
    assert counts(table) == {(SOBRAL, 2010): (500, None, None)}


@pytest.mark.parametrize(
    "text",
    [
        "Cód.;Brasil, Unidade da Federação, Microrregião Geográfica e Município;2010\n"
        "1;Brasil;9000\n2;Nordeste;5000\n23;Ceará;4000\n23005;Sobral (CE);900\n"
        "2312908;Sobral (CE);500\n2304202;Crato (CE);300\n",
        "Nível;Cód.;Nome;2010\nUF;23;Ceará;4000\nRI;230420;Crato;900\nMU;2312908;Sobral;500\n"
        "DI;231290805;Sobral;400\nMU;2304202;Crato;300\n",
        "Cód.;Região Geográfica Imediata e Município;2010\n230010;Sobral;900\n"
        "2312908;Sobral (CE);500\n2304202;Crato (CE);300\n",
        "Brasil, Unidade da Federação e Município;2010\nBrasil;9000\nSão Paulo;5000\n"
        "Sobral (CE);500\nCrato (CE);300\n",
        "Mesorregião Geográfica e Município;2010\nSul Cearense (CE);700\nSobral (CE);500\nCrato "
        "(CE);300\n",
        "Município;2010\nCeará;4000\nRegião do Cariri;900\nSobral;500\nCrato;300\nTOTAL GERAL;800\n"
        "",
        "Município;2010\nSobral;500\nCrato;300\n;800\n",
    ],
)
def test_only_the_municipalities_of_a_mixed_table(tmp_path, text):
    table, log = census(tmp_path, text)
    assert totals(table) == {(SOBRAL, 2010): 500, (CRATO, 2010): 300}
    assert "skipped" in said(log.remarks + log.warnings)


def test_states_head_their_municipalities(tmp_path):
    rows = "Piauí;90\n  Bom Jesus;10\nRio Grande do Norte;80\n  Bom Jesus;20\n  Paraná;30\n"
    table, _ = census(tmp_path, "UF e Município;2010\n" + rows + "São Paulo;70\n  São Paulo;40\n")
    assert list(table["id"]) == ["2201903", "2401701", "2408607", "3550308"]
    assert list(table["total"]) == [10, 20, 30, 40]


def test_a_table_of_states(tmp_path):
    table, _ = census(tmp_path, "Local;2010\nBrasil;900\nSudeste;700\nSão Paulo;400\nCeará;80\n")
    assert totals(table) == {("Ceará", 2010): 80, ("São Paulo", 2010): 400}
    assert list(table["uf"]) == ["CE", "SP"]


def test_a_sum_under_any_name_is_skipped(tmp_path):
    table, log = census(tmp_path, "Bairro;2000;2010\nCidade;60;90\nA;10;20\nB;20;30\nC;30;40\n")
    assert set(table["id"]) == {"A", "B", "C"}
    assert '"Cidade"' in said(log.warnings)


BREAKDOWNS = {
    "sex across": "Cód.;2010;;\n;Total;Homens;Mulheres\n2312908;500;240;260\n",
    "sex down": "Cód.;Sexo;2010\n2312908;Homens;240\n2312908;Total;500\n2312908;Mulheres;260\n",
    "sexes only": "Cód.;Sexo;2010\n2312908;M;240\n2312908;F;260\n",
    "ages across": "Cód.;Ano x Idade;;\n;2010;;\n;Total;0 a 4 anos;5 a 9 anos\n2312908;500;40;45\n",
    "ages down": "Cód.;Grupo de idade;2010\n2312908;Total;500\n2312908;0 a 4 anos;40\n",
    "ages only": "Cód.;Idade;2010\n2312908;0 a 59 anos;400\n2312908;60 anos ou mais;100\n",
    "ages and sexes only": "Cód.;Idade;Sexo;2010\n2312908;0-59;Homens;200\n2312908;60+;Homens;40\n"
    "2312908;0-59;Mulheres;200\n2312908;60+;Mulheres;60\n",
    "colour across": "Cód.;2010;;\n;Total;Branca;Parda\n2312908;500;200;250\n",
    "anything down": "Cód.;Escolaridade;2010\n2312908;Superior;50\n2312908;Total;500\n",
    "percent beside": "Cód.;Pop 2010;Pop 2010 (%);Taxa 2000/2010\n2312908;500;100,0;1,25\n",
    "percent across": "Cód.;Variável x Ano;\n;População residente (Pessoas);"
    "População residente - percentual do total geral (%)\n;2010;2010\n2312908;500;100,00\n",
    "percent down": "Cód.;Variável;2010\n2312908;População residente - percentual do total geral;"
    "100,00\n2312908;População residente (Pessoas);500\n2312908;Área (km²);2.068,474\n",
    "units beside": "Cód.;Ano;;\nCód.;2010;Unidade\n2312908;500;Pessoas\n",
    "percent block": f"{SIDRA}Variável - População residente (Pessoas)\nCód.;2010\n2312908;500\n"
    f"Fonte: IBGE\n\n{SIDRA}Variável - População residente - percentual (%)\nCód.;2010\n"
    "2312908;100\n",
    "sex blocks": "".join(
        f"{SIDRA}Ano - 2010\nSexo - {sex}\nCód.;População residente\n2312908;{people}\nFonte: "
        "IBGE\n"
        for sex, people in (("Homens", 240), ("Total", 500))
    ),
}


@pytest.mark.parametrize("text", BREAKDOWNS.values(), ids=BREAKDOWNS)
def test_breakdowns_and_percentages_are_not_counted(tmp_path, text):
    assert counts(census(tmp_path, text)[0]) == {(SOBRAL, 2010): (500, None, None)}


@pytest.mark.parametrize(
    "text",
    [
        "Cód.;Sexo;2010\n2312908;Homens;240\n",
        f"{SIDRA}Sexo - Mulheres\nCód.;2010\n2312908;260\n",
        f"{SIDRA}Cor ou raça - Branca\nCód.;2010\n2312908;260\n",
        f"{SIDRA}Variável - Domicílios particulares (Unidades)\nCód.;2010\n2312908;150\n",
        "Cód.;Idade;2010\n2312908;0 a 4 anos;40\n2312908;5 a 9 anos;45\n",
        "Cód.;Idade;2010\n2312908;0 a 4 anos;40\n2312908;1 ano;8\n2312908;5 anos ou mais;45\n",
        "Cód.;Cor ou raça;2010\n2312908;Branca;240\n",
        "Cód.;Situação;2010\n2312908;Rural;240\n",
    ],
)
def test_a_part_is_never_taken_for_the_whole(tmp_path, text):
    with pytest.raises(InputError, match=r"Total|total|População residente"):
        census(tmp_path, text)


def test_urban_alone_is_told(tmp_path):
    table, log = census(tmp_path, "Ano;População urbana\n2010;500\n")
    assert list(table["total"]) == [500]
    assert "only the urban" in said(log.warnings)


def test_files_are_merged_and_a_conflict_names_both(tmp_path):
    old = source(tmp_path, "code;2000;2010\n231290;400;500\n", "old.csv")
    new = source(tmp_path, "Município;2010;2022\nSobral (CE);500;600\n", "new.csv")
    assert list(read_census([old, new], Log())["total"]) == [400, 500, 600]
    other = source(tmp_path, "code;2010\n2312908;501\n", "other.csv")
    with pytest.raises(InputError, match=r"500 in old.csv, row 2, and 501 in other.csv, row 2"):
        read_census([old, other], Log())


def test_a_file_of_states_is_not_added_to_municipalities(tmp_path):
    files = [
        source(tmp_path, "code;2010\n231290;5\n"),
        source(tmp_path, "UF;2010\nCE;9\n", "uf.csv"),
    ]
    with pytest.raises(InputError, match=r"uf.csv.*counted twice"):
        read_census(files, Log())


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Tabela 1991 - População em 1º de agosto de 2010\n", "a.csv"),
        ("", "tabela2093_censo2010.csv"),
    ],
)
def test_the_year_in_a_title_or_a_file_name(tmp_path, title, name):
    table, log = census(tmp_path, title + "code;população\n2312908;500\n", name)
    assert totals(table) == {(SOBRAL, 2010): 500}
    assert "the year 2010 was taken from" in said(log.warnings)


def test_the_year_nowhere(tmp_path):
    text = "Gerado em 03/02/2020\ncode;população\n2312908;500\n"
    with pytest.raises(InputError, match="--year"):
        census(tmp_path, text)
    assert totals(census(tmp_path, text, year=2010)[0]) == {(SOBRAL, 2010): 500}


def test_duplicates_must_agree(tmp_path):
    text = "code;year;total\n2312908;2010;500\n2312908;2010;{}\n"
    assert len(census(tmp_path, text.format(500))[0]) == 1
    with pytest.raises(InputError, match=r"row 2, and 600 in table.csv, row 3"):
        census(tmp_path, text.format(600))


def test_urban_and_rural_must_make_the_total(tmp_path):
    text = "code;year;total;urban;rural\n2312908;2010;500;400;{}\n"
    assert counts(census(tmp_path, text.format(102))[0]) == {(SOBRAL, 2010): (500, 400, 102)}
    with pytest.raises(InputError, match="row 2: Sobral has 550 urban and rural people in 2010"):
        census(tmp_path, text.format(150))


def test_a_new_municipality_keeps_its_one_census(tmp_path):
    table, _ = census(tmp_path, "code;2000;2010\n2312908;900;700\n2304202;...;300\n")
    assert totals(table) == {(CRATO, 2010): 300, (SOBRAL, 2000): 900, (SOBRAL, 2010): 700}


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("ano;pop\n2011;5\n2012;6\n2013;7\n", "seem to be estimates (2011, 2012, 2013), and not"),
        ("ano;População estimada\n2005;5\n2015;6\n", "seem to be estimates (2005, 2015), and not"),
        ("code;Censo 2010;Estimativa 2021\n2312908;5;6\n", "mixes censuses (2010) with"),
        ("code;2000;2010;2019\n2312908;4;5;6\n", "mixes censuses (2000, 2010) with"),
    ],
)
def test_estimates_never_pass_for_censuses(tmp_path, text, warning):
    assert warning in said(census(tmp_path, text)[1].warnings)


def test_other_columns_of_a_place_are_kept(tmp_path):
    text = "code;Microrregião;obs;year;total\n2312908;Norte;a;2000;5\n2312908;Norte;b;2010;6\n"
    table, log = census(tmp_path, text)
    assert list(table.columns[7:]) == ["Microrregião"]
    assert list(table["Microrregião"]) == ["Norte", "Norte"]
    assert '"obs"' in said(log.remarks)
