import pytest

from popgeo.language.log import Log
from popgeo.read.places.former_names import SYNONYMS
from popgeo.read.places.municipalities import (
    candidates,
    identify,
    official_names,
    state_of,
    with_state,
)
from tests.read.table_files import SOBRAL, census, said


def identified(*labels, states=None):
    log = Log()
    return identify(labels, states, log, where="table.csv"), log


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        *(("code", code) for code in ("5300108", "530010", "5300108.0", "530010-8", "5.300.108")),
        ("Município", "530010 Brasília"),
        ("COD. UF;COD. MUNIC", "53;00108"),
        ("UF;COD. MUNIC;NOME DO MUNICÍPIO", "DF;10;Brasília"),
        ("id;CD_GEOCMU;nome", "1;5300108;Brasília"),
    ],
)
def test_spellings_of_a_code(tmp_path, header, cells):
    table, _ = census(tmp_path, f"{header};2010\n{cells};500\n")
    assert table[["id", "name", "uf"]].values.tolist() == [["5300108", "Brasília", "DF"]]


def test_codes_that_fail_the_check_digit():
    assert identified(2201919, "2611533", 220191, 2201911)[0] == [
        "2201919",
        "2611533",
        *["2201919"] * 2,
    ]


@pytest.mark.parametrize(
    ("name", "code", "is_old"),
    [
        ("Itapagé", "2306306", True),
        ("Itapajé", "2306306", False),
        ("Moji Mirim", "3530805", True),
        ("Mogi-Mirim", "3530805", False),
        ("Embu", "3515004", True),
        ("SAO LUIS DO CURU", "2312601", False),
        ("Ariquemes (RO)", "1100023", False),
        ("Ariquemes - RO", "1100023", False),
        ("Ariquemes-RO", "1100023", False),
        ("ariquemes, Rondônia", "1100023", False),
        ("Ariquemes (2)", "1100023", False),
        ("Campo Grande/MS", "5002704", False),
        ("Santarém", "1506807", False),
    ],
)
def test_names(tmp_path, name, code, is_old):
    table, log = census(tmp_path, f"Município;2010\n{name};500\n")
    assert list(table["id"]) == [code]
    assert ("old names" in said(log.warnings)) == is_old


def test_every_municipality_is_found_by_its_name_and_state():
    codes = list(official_names())
    assert identified(*map(with_state, codes))[0] == codes


def test_every_former_name_leads_to_one_municipality():
    for state, names in SYNONYMS:
        found = set(identified(*names, states=[state] * len(names))[0])
        assert len(found) == 1, names
        assert None not in found, names


def test_a_near_miss_is_suggested_and_not_taken(tmp_path):
    table, log = census(tmp_path, "Município;2010\nSobrau/CE;500\n")
    assert list(table["id"]) == ["Sobrau"]
    assert "Sobral/CE?" in said(log.warnings)


def test_a_homonym_alone_and_a_foreign_town_are_read(tmp_path):
    table, log = census(tmp_path, "Município;2010\nBom Jesus;500\nLisboa;700\n")
    assert list(table["id"]) == ["Bom Jesus", "Lisboa"]
    assert "Bom Jesus/PI" in said(log.warnings)
    assert {name[-2:] for name in candidates("Bom Jesus")} == {"PI", "RN", "PB", "SC", "RS"}


def test_the_other_places_settle_a_homonym():
    codes, log = identified("Bom Jesus", "Teresina")
    assert codes[0] == "2201903"
    assert "Bom Jesus/PI" in said(log.warnings)
    assert identified("Bom Jesus", "Teresina", "Natal")[0][0] is None


@pytest.mark.parametrize(
    "text",
    [
        "Bairro;2010\nSobral;5\nCrato;7\n",
        "Município;Distrito;2010\nSobral;Jordão;5\nSobral;Bonfim;7\n",
        "Nome;2010\nCentro;5\nAparecida;7\n",
        "Nome;2010\nBatel;5\nCajuru;7\nGuaíra;11\nUberaba;17\nXaxim;19\n",
        "Microrregião;2010\nSobral;5\nCariri;7\n",
        "Cód.;Região Geográfica Imediata;2010\n230010;Sobral;5\n230020;Crato;7\n",
    ],
)
def test_places_that_are_plainly_not_municipalities_get_no_code(tmp_path, text):
    table, _ = census(tmp_path, text)
    assert list(table["id"]) == list(table["name"])
    assert len(table) == text.count("\n") - 1


def test_districts_of_one_name_stay_apart(tmp_path):
    table, _ = census(tmp_path, "Município;Bairro;2010\nSobral;Centro;5\nCrato;Centro;7\n")
    assert list(table["id"]) == ["Centro (Crato)", "Centro (Sobral)"]


def test_a_name_that_is_not_its_codes_is_told(tmp_path):
    table, log = census(tmp_path, "code;name;2010\n2312908;Crato;500\n")
    assert list(table["id"]) == [SOBRAL]
    assert "2312908 Crato → Sobral/CE" in said(log.warnings)


def test_states():
    assert [state_of(text) for text in ("Pará", "PARAIBA", " pr ", 35.0, "", None, 99)] == [
        *("PA", "PB", "PR", "SP"),
        *[None] * 3,
    ]
