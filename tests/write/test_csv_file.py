import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popgeo.language.text import Text
from popgeo.write.csv_file import csv_lines, write_csv


def written(language="en", **columns):
    return "".join(csv_lines(pd.DataFrame(columns), language))


def cells(text):
    return list(csv.reader(io.StringIO(text, newline="")))[1:]


def test_a_file_is_plain_utf8_with_whole_people_and_empty_unknowns(tmp_path):
    frame = pd.DataFrame({"name": ["São Luís", None], "year": 2010, "total": [1014837.0, np.nan]})
    write_csv(frame, tmp_path / "t.csv", "pt-BR")
    expected = "name,year,total\nSão Luís,2010,1014837\n,2010,\n"
    assert (tmp_path / "t.csv").read_bytes() == expected.encode()


@pytest.mark.parametrize(
    ("number", "spelt"),
    [
        (0.1 + 0.2, "0.3"),
        (-0.0, "0"),
        (-12.5, "-12.5"),
        (-3.0, "-3"),
        (0.00001234, "0.00001234"),
        (2e13, "20000000000000"),
        (np.inf, ""),
    ],
)
def test_numbers_have_no_noise_and_no_exponent(number, spelt):
    assert written(id=["a"], value=[number]) == f"id,value\na,{spelt}\n"


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\tA1", "\rA1", "  =1"])
def test_a_formula_is_neutralised_and_a_negative_number_is_not(text):
    assert cells(written(name=[text], bias=[-1.5])) == [["'" + text, "-1.5"]]


@pytest.mark.parametrize("gap", ["\t", "\r"])
def test_a_formula_is_neutralised_where_a_spreadsheet_may_split_a_cell(gap):
    assert cells(written(name=[f"{gap}=1"], bias=[0])) == [[f"'{gap}'=1", "0"]]


def test_a_formula_is_neutralised_in_a_header_and_after_a_semicolon():
    assert written(**{"=A1": ["x;=B1"]}) == "'=A1\n\"x;'=B1\"\n"


def test_only_our_own_words_are_translated():
    notes = pd.Series([Text("Population in {year}", year=2030), "Population"], dtype=object)
    assert cells(written("pt-BR", note=notes, share=0.5)) == [
        ["População em 2030", "0.5"],
        ["Population", "0.5"],
    ]


def test_nullable_and_boolean_columns():
    text = written(
        year=pd.array([2030, None], dtype="Int64"),
        name=pd.array([None, "b"], dtype="string"),
        chosen=[True, False],
    )
    assert cells(text) == [["2030", "", "True"], ["", "b", "False"]]


def test_a_table_with_no_rows_has_its_header():
    assert written(id=[], name=[]) == "id,name\n"


@given(st.lists(st.tuples(st.text(), st.none() | st.integers(0, 10**13)), min_size=1))
def test_any_text_and_count_comes_back_but_for_apostrophes(pairs):
    names, counts = zip(*pairs, strict=True)
    back = cells(written(name=pd.Series(names, dtype=object), count=np.array(counts, float)))
    assert [name.replace("'", "") for name, _ in back] == [n.replace("'", "") for n in names]
    assert [count for _, count in back] == ["" if n is None else str(n) for n in counts]
