"""A table of a state that lacks some municipalities. The codes are real, the counts invented."""

import pandas as pd
import pytest
from pytest import approx

import popgeo
from popgeo.read.places import mesh

pytestmark = pytest.mark.filterwarnings("ignore::popgeo.DataWarning")


def projected(state, left_out, years=(2010, 2022)):
    """Every municipality has 1,000 people, and the state's projection adds a tenth by 2040."""
    codes = mesh.municipalities().query("uf == @state")["id"]
    kept = codes[~codes.isin(left_out)]
    census = pd.DataFrame([(c, y, 1000) for c in kept for y in years])
    census.columns = ["code", "year", "total"]
    people = [1000 * len(codes), 1000 * len(codes), 1100 * len(codes)]
    parent = pd.DataFrame({"uf": state, "year": [*years, 2040], "population": people})
    run = popgeo.project(census, 2040, "constant-share", parent=parent, parent_as="levels")
    return run.table.query("year == 2040")["population"].mean(), " ".join(run.warnings)


RORAIMA = ["1400027", "1400050"]  # of 15


def test_most_of_a_state_is_not_scaled_up_to_all_of_it():
    people, warnings = projected("RR", RORAIMA)
    assert people == approx(1100) and "only part" in warnings


def test_nearly_all_of_a_state_is_told_what_it_lacks():
    people, warnings = projected("RR", RORAIMA[:1])
    assert people == approx(1100 * 15 / 14) and "lacks municipalities of RR (1 in all)" in warnings
    assert "lacks" not in projected("RR", [])[1]


def test_a_municipality_is_not_missed_before_it_was_founded():
    mojui = ["1504752"]
    assert "lacks" not in projected("PA", mojui, (2000, 2010))[1]
    assert "lacks" in projected("PA", mojui, (2010, 2022))[1]
