import numpy as np
import pandas as pd
import pytest

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.census.reader import census_from_frame
from tests.read.table_files import CRATO, SOBRAL, totals


def frame(**changes):
    columns = {
        "code": [2312908, 2306306, 2312908],
        "name": ["Sobral", "Itapagé", "Sobral"],
        "year": [2010, 2010, 2000],
        "total": [600, 300, 500],
        "urban": [400, 300, np.nan],
        "rural": [200, 0, np.nan],
    }
    return pd.DataFrame({k: v for k, v in (columns | changes).items() if v is not None})


@pytest.mark.parametrize(
    "clean",
    [
        frame(),
        frame(name=None, urban=None, rural=None),
        frame(code=None, id=[SOBRAL, "2306306", SOBRAL], uf=["CE"] * 3),
        frame(code=None, id=["p2", "p10", "p2"]),
        frame(code=[12312908, 2306306, 12312908], uf=["CE"] * 3),
    ],
)
def test_a_clean_frame_is_read_as_it_is_and_left_unchanged(clean):
    before = clean.copy()
    census = census_from_frame(clean, Log())
    keys = clean["id" if "id" in clean else "code"].astype(str)
    assert totals(census) == dict(
        zip(zip(keys, clean["year"], strict=True), clean["total"], strict=True)
    )
    pd.testing.assert_frame_equal(clean, before)


def test_a_census_read_again_is_the_same():
    once = census_from_frame(frame(code=None, name=["Vila A", "Vila B", "Vila A"]), Log())
    pd.testing.assert_frame_equal(census_from_frame(once, Log()), once)


@pytest.mark.parametrize(
    "wide",
    [
        pd.DataFrame(
            {"Município": ["Sobral", "Crato"], 2000: [5, None], "pop_2010": ["1.200", "7"]}
        ),
        pd.DataFrame(
            {2000: [5, pd.NA], 2010: [1200, 7]}, index=pd.Index([SOBRAL, CRATO], name="id")
        ),
        pd.DataFrame({2000: [5, None], 2010: [1200, 7]}, index=["Sobral/CE", "Crato/CE"]),
        pd.DataFrame(
            {
                ("code", ""): [231290.0, 230420.0],
                (2000, "Total"): [5, None],
                (2010, "Total"): [1200, 7],
            }
        ),
    ],
)
def test_wide_frames(wide):
    expected = {(SOBRAL, 2000): 5, (SOBRAL, 2010): 1200, (CRATO, 2010): 7}
    assert totals(census_from_frame(wide, Log())) == expected


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (frame(total=[600, 300, -5]), "negative"),
        (frame(total=[600, 300, np.inf]), "not numbers"),
        (frame(total=[600, 300, 10.585]), "not whole numbers"),
        (frame(total=[700, 300, 500]), "but a total of 700"),
        (frame(year=[2010] * 3), "two different numbers"),
        (frame(year=[2010, 2010, 9999]), "not years"),
        (frame().iloc[:0], "no count"),
        (pd.DataFrame(), "no count"),
        ([1, 2], "a DataFrame was expected"),
    ],
)
def test_frames_have_the_checks_of_files(bad, message):
    with pytest.raises(InputError, match=message):
        census_from_frame(bad, Log())
