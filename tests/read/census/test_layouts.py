"""Every layout, encoding and format gives the same table."""

import json

import pytest

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.model.study import TableSource
from popgeo.read.census.reader import read_census
from tests.read.table_files import CRATO, SOBRAL, census, counts, said, source, totals, workbook

EXPECTED = {
    (CRATO, 2000): (1990, 1900, 90),
    (CRATO, 2010): (12000, 10000, 2000),
    (SOBRAL, 2000): (15000, 13000, 2000),
    (SOBRAL, 2010): (18000, 16000, 2000),
}
TOTALS = {key: people[0] for key, people in EXPECTED.items()}
LONG = """Código;Município;Ano;População;Urbana;Rural
2304202;Crato;2000;1990;1900;90
2304202;Crato;2010;12000;10000;2000
2312908;Sobral;2000;15000;13000;2000
2312908;Sobral;2010;18000;16000;2000
"""
BODY = "Crato (CE);1990;1900;90;12000;10000;2000\nSobral (CE);15000;13000;2000;18000;16000;2000\n"
SPLIT = "Total;Urbana;Rural;Total;Urbana;Rural\n"
LAYOUTS = {
    "long": LONG,
    "english": LONG.replace(LONG.splitlines()[0], "CODE;Name;YEAR;Total;Urban;rural"),
    "shouting": LONG.replace(
        LONG.splitlines()[0], "CD_MUN;NM_MUN;ANO;POP_TOTAL;PopUrbana;POP RURAL"
    ),
    "titles and notes": "Censos\n\nAno de extração:;2020\n\n" + LONG + "\nFonte: IBGE\n(1) Nota\n",
    "pasted from a chat": f"```csv\n{LONG}```\n",
    "blank rows": LONG.replace("\n", "\n;;;;;\n"),
    "repeated header": LONG.replace(
        "2312908;Sobral;2000", LONG.splitlines()[0] + "\n2312908;Sobral;2000"
    ),
    "total row": LONG + "Total;;;46990;40900;6090\n",
    "total rows by year": LONG + ";Total;2000;16990;14900;2090\n",
    "names once": LONG.replace("2304202;Crato;2010", ";;2010").replace(
        "2312908;Sobral;2010", ";;2010"
    ),
    "suffixes": "mun;total_2000;urb_2000;rur_2000;total_2010;urb_2010;rur_2010\n" + BODY,
    "stacked": f"Município;2000;;;2010;;\n;{SPLIT}{BODY}",
    "stacked, label below": f";2000;;;2010;;\nMunicípio;{SPLIT}{BODY}",
    "stacked under a band": f";População;;;;;\nMunicípio;2000;;;2010;;\n;{SPLIT}{BODY}",
    "situation over year": "Município;Total;;Urbana;;Rural;\n;2000;2010;2000;2010;2000;2010\n"
    "Crato/CE;1990;12000;1900;10000;90;2000\nSobral/CE;15000;18000;13000;16000;2000;2000\n",
    "sidra": '"Tabela 202 - População residente"\n"Variável - População residente (Pessoas)"\n'
    '"Município";"Ano x Sexo x Situação do domicílio"\n"Município";"2000";;;"2010"\n'
    f'"Município";"Total";;;"Total"\n"Município";{SPLIT}{BODY}"Fonte: IBGE"\n\n"Legenda"\n'
    '"Símbolo";"Significado"\n"-";"Zero absoluto"\n"0";"Zero de um cálculo"\n',
    "situation in rows": "Município;Situação;2000;2010\nCrato/CE;Total;1990;12000\n"
    "Crato/CE;Urbana;1900;10000\nCrato/CE;Rural;90;2000\nSobral/CE;Total;15000;18000\n"
    "Sobral/CE;Urbana;13000;16000\nSobral/CE;Rural;2000;2000\n",
    "no total": "Município;Zona;2000;2010\nCrato/CE;Urbana;1900;10000\n;Rural;90;2000\n"
    "Sobral/CE;Urbana;13000;16000\n;Rural;2000;2000\n",
    "situations under each place": "Localidade;2000;2010\nCrato/CE;1990;12000\nUrbana;1900;10000\n"
    "Rural;90;2000\nSobral/CE;15000;18000\nUrbana;13000;16000\nRural;2000;2000\n",
    "no rural": "".join(line.rpartition(";")[0] + "\n" for line in LONG.splitlines()),
}


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts(tmp_path, text):
    table, _ = census(tmp_path, text)
    assert counts(table) == EXPECTED
    assert list(table.columns) == ["id", "name", "year", "total", "urban", "rural", "uf"]
    assert list(table["name"]) == ["Crato", "Crato", "Sobral", "Sobral"]
    assert set(table["uf"]) == {"CE"}


@pytest.mark.parametrize(
    "header", ["{}", "pop_{}", "Ano {}", "Censo {}", "População em {} (hab)", "X{}", "{}.0"]
)
def test_wide_headers(tmp_path, header):
    years = f"{header.format(2000)},{header.format(2010)}"
    table, log = census(tmp_path, f"code,{years}\n2304202,1990,12000\n2312908,15000,18000\n")
    assert totals(table) == TOTALS
    assert not log.warnings


@pytest.mark.parametrize(
    "text",
    [
        "Ano;População\n2000;1990\n2010;2010\n",
        "2000;2010\n1990;2010\n",
        "Ano;2000;2010\nPopulação;1990;2010\n",
    ],
)
def test_one_town_takes_the_name_of_its_file(tmp_path, text):
    table, _ = census(tmp_path, text, "Vila Nova.csv")
    assert totals(table) == {("Vila Nova", 2000): 1990, ("Vila Nova", 2010): 2010}


def test_a_column_per_place(tmp_path):
    table, log = census(tmp_path, "Ano;Crato;Sobral\n2000;1990;15000\n2010;12000;18000\n")
    assert totals(table) == TOTALS
    assert "each column" in said(log.warnings)


def test_generic_years(tmp_path):
    table, log = census(tmp_path, "name,year,population\nNew,0,0\nNew,10,2000\nNew,20,6500\n")
    assert totals(table) == {("New", 0): 0, ("New", 10): 2000, ("New", 20): 6500}
    assert not log.warnings


@pytest.mark.parametrize(
    "years", [("00", "05"), ("2000", "10"), ("2000", "2001-2010"), ("2000", "")]
)
def test_doubtful_years_are_refused(tmp_path, years):
    with pytest.raises(InputError, match="not years"):
        census(tmp_path, "ano;pop\n{};500\n{};600\n".format(*years))


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "cp850", "mac_roman"]
)
def test_encodings_and_separators(tmp_path, separator, encoding):
    text = "Município;Ano;População\r\nViçosa do Ceará;2010;500\r\n".replace(";", separator)
    table = read_census([source(tmp_path, text, saved_as=encoding)], Log())
    assert totals(table) == {("2314102", 2010): 500}


def test_garbled_accents_are_repaired(tmp_path):
    table, log = census(tmp_path, "Bairro;2010\nSão João;500\n".encode().decode("cp1252"))
    assert list(table["id"]) == ["São João"]
    assert "garbled" in said(log.warnings)


@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_workbooks_with_the_data_on_the_second_sheet(tmp_path, suffix):
    rows = [
        ["Censos"],
        [],
        ["Cód.", "Município", 2000, None, None, 2010],
        [None, None, *["Total", "Urbana", "Rural"] * 2],
        [2304202, "Crato", 1990, 1900, 90, "12.000", 10000, 2000],
        [2312908, "Sobral", 15000, 13000, 2000, 18000, 16000, 2000],
        [None, "Total", 16990, 14900, 2090, 30000, 26000, 4000],
        ["Fonte: IBGE"],
    ]
    sheets = {"Leia-me": [["Sobre estes dados"]], "Dados": rows}
    merged = ["A3:A4", "B3:B4", "C3:E3", "F3:H3"]
    log = Log()
    assert counts(read_census([workbook(tmp_path / f"a{suffix}", sheets, merged)], log)) == EXPECTED
    for skipped in ("Leia-me", "Censos", "Fonte: IBGE", "Total"):
        assert skipped in said(log.remarks)
    assert not log.warnings


def test_a_sheet_per_census_or_one_stated(tmp_path):
    sheets = {
        "2000": [["code", "pop"], [2304202, 1990], [2312908, 15000]],
        "Censo 2010": [["code", "pop"], [2304202, 12000], [2312908, 18000]],
    }
    path, log = tmp_path / "a.xlsx", Log()
    assert totals(read_census([workbook(path, sheets)], log)) == TOTALS
    assert "read as one table" in said(log.warnings)
    assert set(read_census([workbook(path, sheets, sheet="censo 2010")], log)["year"]) == {2010}
    with pytest.raises(InputError, match="Its sheets are: 2000, Censo 2010"):
        read_census([workbook(path, sheets, sheet="Dados")], log)


def test_a_workbook_with_the_wrong_suffix(tmp_path):
    book = workbook(tmp_path / "a.xlsx", {"a": [["code", 2010], [2312908, 500]]})
    moved = book.model_copy(update={"file": book.file.rename(tmp_path / "a.csv")})
    assert totals(read_census([moved], Log())) == {(SOBRAL, 2010): 500}


def test_saved_replies(tmp_path):
    def result(situation, people):
        place = {"id": SOBRAL, "nivel": {"id": "N6"}, "nome": "Sobral - CE"}
        return {
            "classificacoes": [{"nome": "Situação do domicílio", "categoria": {"9": situation}}],
            "series": [{"localidade": place, "serie": {"2000": "...", "2010": people}}],
        }

    results = [result("Total", "500"), result("Urbana", "500"), result("Rural", "-")]
    aggregates = [{"variavel": "População residente", "unidade": "Pessoas", "resultados": results}]
    header = {
        "V": "Valor",
        "D1C": "Município (Código)",
        "D2N": "Ano",
        "D3N": "Situação do domicílio",
    }
    rows = [("500", "Total"), ("500", "Urbana"), ("-", "Rural")]
    sidra = [header, *(dict(zip(header, (v, SOBRAL, "2010", s), strict=True)) for v, s in rows)]
    for reply in (aggregates, sidra):
        table, _ = census(tmp_path, json.dumps(reply), "reply.json")
        assert counts(table) == {(SOBRAL, 2010): (500, 500, 0)}


def test_stated_columns_separator_and_encoding(tmp_path):
    text = "Onde:Quando:Gente:Pop\nAçude:2010:500:9\n"
    columns = {"name": "onde", "year": "Quando", "total": "Gente"}
    stated = source(
        tmp_path, text, saved_as="cp850", encoding="cp850", separator=":", columns=columns
    )
    assert totals(read_census([stated], Log())) == {("Açude", 2010): 500}


def test_stated_columns_with_their_years(tmp_path):
    table, _ = census(tmp_path, "code;a;b\n2312908;5;6\n", columns={"2000": "a", "total_2010": "b"})
    assert totals(table) == {(SOBRAL, 2000): 5, (SOBRAL, 2010): 6}


@pytest.mark.parametrize(
    ("hints", "message"),
    [
        ({"columns": {"total": "Populasão"}}, 'no column "Populasão". Did you mean "População"'),
        ({"columns": {"totl": "População"}}, 'Did you mean "total"'),
        ({"encoding": "latin-99"}, "no encoding"),
        ({"encoding": "ascii"}, "line 1: the text is not in the encoding ascii"),
        ({"separator": ";;"}, "cannot be the `separator`"),
    ],
)
def test_wrong_hints(tmp_path, hints, message):
    with pytest.raises(InputError, match=message):
        census(tmp_path, LONG, **hints)


def test_hints_that_do_not_apply_are_told(tmp_path):
    _, log = census(tmp_path, LONG, sheet="Dados", year=1991)
    assert "`sheet` does not apply" in said(log.warnings)
    assert "1991 was not used" in said(log.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,year,total\nCrato,2000,500\nSobral,2000,10,585\n", "row 3: there are more cells"),
        ("name,year,total,\nCrato,2000,500,\nSobral,2000,10,585,\n", "row 3: there are more cells"),
        ('name,year,total\n"Crato,2000,500\nSobral,2000,600\n', "row 2: a quotation mark"),
        ("Sobral;15000;18000\nCrato;500;600\n", "no table was found"),
        ("code;year;total\n", "no table was found"),
        ("code;Domicílios 2010\n2312908;500\n", "no count of the whole population"),
        (f";;2000;;;2010;\nMunicípio;{SPLIT}{BODY}", "the year of these columns is not clear"),
        ("<!DOCTYPE html><title>403</title>", "web page"),
        ('[{"resultados": [', "cut short"),
        ("[" * 100_000, "not a reply of SIDRA"),
        ("%PDF-1.4\x00\x01\x02", "not a table that popgeo can read"),
        ("PK\x03\x04 cut", "damaged"),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_be_read_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        census(tmp_path, text)


def test_a_short_row_is_told(tmp_path):
    _, log = census(tmp_path, "code,2000,2010\n2304202,500,600\n2312908,70")
    assert "from row 3" in said(log.warnings)


def test_a_row_of_dashes_is_only_a_rule(tmp_path):
    table, _ = census(tmp_path, "code;year;total\n;;-\n---;----;-----\n2312908;2010;500\n")
    assert totals(table) == {(SOBRAL, 2010): 500}


def test_a_stray_byte_leaves_the_other_accents_whole(tmp_path):
    (tmp_path / "a.csv").write_bytes("Bairro;2010\nSão Jos".encode() + b"\xe9;500\n")
    assert list(read_census([TableSource(file=tmp_path / "a.csv")], Log())["name"]) == ["São José"]
