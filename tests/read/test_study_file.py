from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from popgeo import InputError
from popgeo.language.errors import Faults
from popgeo.language.log import Log
from popgeo.read.study_file import build_study, read_study

STUDY = """format = 1
title = "São João"
horizon = 2040

[census]
files = ["dados/tabela.csv"]   # it's "quoted" here
"""


def read(folder, content, faults=None):
    path = folder / "study.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_study(path, Log(), faults)


@pytest.mark.parametrize(
    "content",
    [
        STUDY.encode("utf-8-sig"),
        STUDY.encode("utf-16"),
        STUDY.encode("cp1252"),
        STUDY.replace("\n", "\r\n"),
        STUDY.replace("\n", "\r"),
        STUDY.replace(" = ", "\xa0=\xa0"),
        STUDY.replace('"São João"', "“São João”"),
        STUDY.encode() + "# edição\n".encode("cp1252"),
        STUDY.replace("dados/", "dados\\"),
        STUDY.replace("dados/", "dados\\\\"),
        STUDY.replace('"dados/tabela.csv"', "'dados\\tabela.csv'"),
        STUDY.replace('["dados/tabela.csv"]', '"dados/tabela.csv"'),
    ],
)
def test_every_way_of_saving_gives_the_same_study(tmp_path, content):
    study = read(tmp_path, content)
    assert (study.title, study.horizon) == ("São João", 2040)
    assert [source.file for source in study.census.files] == [tmp_path / "dados" / "tabela.csv"]


def test_keywords_are_read_in_any_case(tmp_path):
    study = read(tmp_path, 'format = 1\nlanguage = "PT-br"\n[projection]\nmethod = "AiBi"')
    assert (study.language, study.projection.method) == ("pt-BR", "aibi")


def test_a_table_can_carry_its_own_hints(tmp_path):
    study = read(tmp_path, 'format = 1\n[census]\nfiles = [{file = "a.xls", sheet = "Dados"}]')
    assert study.census.files[0].sheet == "Dados"


def test_a_scenario_takes_years_or_settings(tmp_path):
    text = 'format = 1\n[scenarios]\na = {0 = 0, 10 = 900}\nb = {method = "geometric"}'
    scenarios = read(tmp_path, text).scenarios
    assert scenarios["a"].populations == {0: 0, 10: 900}
    assert scenarios["b"].method == "geometric"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[projection]\nmetod = 'auto'", 'metod is not a known key. Did you mean "method"'),
        ("[zonning]", 'Did you mean "zoning"'),
        ("[census]\nhorizon = 2050", "It belongs at the top"),
        ("[census]\nper_capita = 150", r"It belongs under \[design\]"),
        ("[zoning]\nfile = 'z.shp'", r"\[zoning\] class_field is missing"),
        ("[projection]\nsaturation = -5", "a number above 0, or 'zoning'"),
        ("[projection]\nsaturation = '30.000'", "without quotes"),
        ("[projection]\nsaturation = nan", "cannot be nan"),
        ("[projection]\nsaturation = 30.000", "line 3: 30.000 .* as 30000"),
        ("[scenarios]\nslow = {0 = 500, 10 = 2.000}", "as 2000"),
        ("[scenarios]\nslow = {0 = -1, 10 = 5}", "at least 0"),
        ("[design]\nmargin = 10", "at most 1"),
        ("[design]\nmargin = 0,1", "line 3"),
        ("horizon = true", "whole number"),
        ("horizon = 99999", "at most 2300"),
        ("a = " + "[" * 5000, "not a valid study file"),
    ],
)
def test_a_fault_names_the_key_and_the_way_out(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, f"format = 1\n{text}")


def test_a_decimal_coefficient_is_not_taken_for_thousands(tmp_path):
    assert read(tmp_path, "format = 1\n[design]\nk1 = 1.250").design.k1 == 1.25


@pytest.mark.parametrize(("text", "said"), [("format = 2", "Upgrade"), ("", "format = 1")])
def test_the_format_must_be_known(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        read(tmp_path, text)


def test_an_absent_file_is_an_input_error():
    with pytest.raises(InputError, match="cannot be opened"):
        read_study(Path("absent.toml"), Log())


def test_every_faulty_key_is_told_and_the_rest_is_kept(tmp_path):
    faults = Faults()
    study = read(tmp_path, STUDY + "sheeet = 'a'\n[design]\nk1 = 0\nk2 = 2\n[zoning]", faults)
    assert len(faults) == 4
    assert study.census.files and study.design.k2 == 2 and study.zoning is None


KEYS = st.sampled_from(["census", "files", "file", "zoning", "scenarios", "10", "exclusions", "x"])
VALUES = st.recursive(
    st.integers(-5, 5) | st.text(max_size=3) | st.booleans(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(KEYS, inner, max_size=3),
)


@given(st.dictionaries(KEYS, VALUES))
def test_any_settings_give_a_study_or_an_input_error(settings):
    try:
        assert build_study(settings, "study").format == 1
    except InputError as error:
        assert all(fault.startswith("study: ") for fault in error.faults)
