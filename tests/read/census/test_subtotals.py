"""Rows that add up others are never counted, and totals check the rows. Figures are invented."""

import pytest

from tests.read.table_files import CRATO, SOBRAL, census, said, totals

NORTH = "Alfa;1000;1200\nBeta;2000;2300\n"
SOUTH = "Gama;400;450\nSigma;500;550\n"
HEADER = "Bairro;2010;2022\n"
N, S, ALL = "Zona Norte;3000;3500\n", "Zona Sul;900;1000\n", "3900;4500\n"
LAYOUTS = {
    "above": N + NORTH + S + SOUTH,
    "below": NORTH + N + SOUTH + S,
    "with a total": N + NORTH + S + SOUTH + f"Total;{ALL}",
    "one, which the total confirms": N + NORTH + SOUTH + f"Total;{ALL}",
    "two levels above": f"Cidade;{ALL}" + N + NORTH + S + SOUTH,
    "two levels below": NORTH + N + SOUTH + S + f"Cidade;{ALL}",
    "the city above, the zones below": f"Cidade;{ALL}" + NORTH + N + SOUTH + S,
    "named as a member": f"Alfa;3000;3500\n{NORTH}Gama;900;1000\n{SOUTH}",
    "nameless": f"{NORTH};3000;3500\n{SOUTH};900;1000\n",
    "called subtotals": f"{NORTH}Subtotal;3000;3500\n{SOUTH}Subtotal;900;1000\nTotal;{ALL}",
    "groups of one": f"{N}{NORTH}Leste;400;450\nGama;400;450\nOeste;500;550\nSigma;500;550\n"
    f"Total;{ALL}",
    "over two pages": f"{N}Alfa;1000;1200\n{HEADER}Beta;2000;2300\n{S}{SOUTH}",
}


def in_2022(table):
    return {place: people for (place, year), people in totals(table).items() if year == 2022}


@pytest.mark.parametrize("rows", LAYOUTS.values(), ids=LAYOUTS)
def test_subtotals_are_skipped(tmp_path, rows):
    table, log = census(tmp_path, HEADER + rows)
    assert in_2022(table) == {"Alfa": 1200, "Beta": 2300, "Gama": 450, "Sigma": 550}
    assert "were skipped" in said(log.warnings + log.remarks)
    assert "wrong number" not in said(log.warnings)
    assert len(log.warnings) <= 1


@pytest.mark.parametrize("by_year", [False, True])
def test_in_a_long_table(tmp_path, by_year):
    lines = [line.split(";") for line in LAYOUTS["above"].splitlines()]
    rows = [(year, line[0], line[at]) for line in lines for at, year in ((1, 2010), (2, 2022))]
    rows.sort(key=lambda row: by_year and row[0])
    table, _ = census(tmp_path, "ano;bairro;pop\n" + "\n".join("{};{};{}".format(*r) for r in rows))
    assert table.groupby("year")["total"].sum().tolist() == [3900, 4500]


@pytest.mark.parametrize("codes", [("", ""), (f"{SOBRAL};", f"{CRATO};")])
def test_a_region_that_bears_a_municipalitys_name(tmp_path, codes):
    lead = ";" * bool(codes[0])
    text = f"{lead and 'cod;'}município;2010;2022\n{lead}Crato;30968;33364\n"
    text += f"{codes[0]}Sobral;18823;20302\n{codes[1]}Crato;12145;13062\n"
    table, log = census(tmp_path, text)
    assert in_2022(table) == {SOBRAL: 20302, CRATO: 13062}
    assert '"Crato" (33,364)' in said(log.warnings)


def test_a_subtotal_with_a_typo_is_skipped_and_told(tmp_path):
    table, log = census(tmp_path, HEADER + N + NORTH.replace("2300", "230") + S + SOUTH)
    assert len(in_2022(table)) == 4
    assert 'the rows give 1,430, and "Zona Norte" says 3,500' in said(log.warnings)


def test_a_lone_round_sum_is_kept_and_told(tmp_path):
    table, log = census(tmp_path, HEADER + N + NORTH + SOUTH)
    assert len(in_2022(table)) == 5
    assert '"Zona Norte" (Alfa, Beta)' in said(log.warnings)


@pytest.mark.parametrize(
    "rows",
    [
        "A;100;110\nB;200;220\nC;300;330\nD;400;440\nE;500;550\n",
        "A;1317;1422\nB;1317;1422\nC;905;911\nD;77;81\n",
        "A;1317;1422\nB;905;911\nC;2222;2333\nD;77;81\nTotal;4521;4747\n",
    ],
)
def test_chance_makes_no_subtotal(tmp_path, rows):
    table, log = census(tmp_path, HEADER + rows)
    assert len(in_2022(table)) == rows.count("\n") - rows.count("Total")
    assert not log.warnings


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (
            f"{HEADER}{NORTH}Total;3000;4500\n",
            'in 2022 the rows give 3,500, and "Total" (row 4) says 4,500',
        ),
        (
            f"{HEADER}{NORTH}Subtotal;3000;3500\n{SOUTH}Subtotal;990;1000\n",
            'in 2010 the rows give 900, and "Subtotal" (row 7) says 990',
        ),
        (
            "Município;Ano;Homens;Mulheres;Total\nSobral/CE;2010;90;96;168\n",
            "row 2: men and women give 186, and the total, which was read, says 168",
        ),
        (
            "Cód.;Local;2010\n53;Distrito Federal;900\n5300108;Brasília;90\n",
            'the rows give 90, and "Distrito Federal" (row 2) says 900',
        ),
    ],
)
def test_a_total_that_disagrees_is_told(tmp_path, text, warning):
    assert warning in said(census(tmp_path, text)[1].warnings)


def test_a_state_is_no_check_on_some_of_its_municipalities(tmp_path):
    assert not census(tmp_path, f"Cód.;Local;2010\n23;Ceará;900\n{SOBRAL};Sobral;90\n")[1].warnings


TOWN = "Alfa;1004;1203\nBeta;2007;2304\nGama;406;458\nSigma;507;563\n"
ZONES = "Zona Norte;3011;3507\nZona Sul;913;1021\n"
WITH_ZONES = "Bairro;Zona;2010;2022\nAlfa;Norte;1004;1203\nBeta;Norte;2007;2304\nGama;Sul;406;458\n"
APART = {
    "a summary above": HEADER + ZONES + TOWN,
    "a summary below": HEADER + TOWN + ZONES + "Total;3924;4528\n",
    "the city, then a summary": HEADER + "Cidade;3924;4528\n" + ZONES + TOWN,
    "two summaries": HEADER + ZONES + "Leste;1410;1661\nOeste;2514;2867\n" + TOWN,
    "in the order of the names": WITH_ZONES + "Norte;;3011;3507\nSigma;Sul;507;563\nSul;;913;1021",
    "each in its own zone": WITH_ZONES
    + "Zona Norte;Norte;3011;3507\nSigma;Sul;507;563\nZona Sul;Sul;913;1021",
}


@pytest.mark.parametrize("text", APART.values(), ids=APART)
def test_subtotals_away_from_their_rows(tmp_path, text):
    table, log = census(tmp_path, text)
    assert in_2022(table) == {"Alfa": 1203, "Beta": 2304, "Gama": 458, "Sigma": 563}
    (warning,) = log.warnings
    assert 'Norte" (3,507)' in warning


def test_a_summary_in_round_numbers_is_kept_and_told(tmp_path):
    table, log = census(tmp_path, HEADER + N + S + NORTH + SOUTH)
    assert len(in_2022(table)) == 6
    assert "Zona Norte, Zona Sul" in said(log.warnings)


def test_districts_under_their_municipality(tmp_path):
    text = "Município;Distrito;2022\nSobral;;2303\n;Sede;2001\n;Jordão;302\n"
    table, log = census(tmp_path, text + "Crato;;1316\n;Sede;1107\n;Belmonte;209\n")
    expected = {"Sede (Sobral)": 2001, "Jordão": 302, "Sede (Crato)": 1107, "Belmonte": 209}
    assert in_2022(table) == expected
    assert "row 2 (2,303), row 5 (1,316)" in said(log.warnings)


def test_a_seat_does_not_pass_for_its_municipality(tmp_path):
    text = "Município e distrito;2022\nSobral;2614\nSobral;2001\nJaibaras;302\nAprazível;311\n"
    assert in_2022(census(tmp_path, text)[0]) == {"Sobral": 2001, "Jaibaras": 302, "Aprazível": 311}


def test_a_total_that_adds_up_the_years_too(tmp_path):
    text = "Bairro;Ano;Pop\nAlfa;2022;10\nBeta;2022;12\nTotal;4044;22\n"
    assert in_2022(census(tmp_path, text)[0]) == {"Alfa": 10, "Beta": 12}
