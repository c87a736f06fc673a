import pandas as pd

from popgeo.growth.boundaries import boundary_flags
from tests.growth.given import NAN, panel


def test_a_new_place_and_the_false_fall_of_the_one_it_left_are_flagged():
    places = panel(
        [1991, 2000],
        beside=[1000, 1100],
        cut=[1000, 600],
        far=[1000, 700],
        new=[NAN, 500],
        usual=[1000, 1100],
        usual_too=[1000, 1100],
    )
    touching = [("new", "cut"), ("new", "beside"), ("far", "usual")]
    neighbours = pd.DataFrame(touching + [p[::-1] for p in touching], columns=["id", "neighbour"])
    flags = dict(zip(places.ids, boundary_flags(places, neighbours), strict=True))
    assert {place: flag for place, flag in flags.items() if flag} == {
        "cut": "Probable false fall in 2000: it seems to have lost territory to new.",
        "new": "First counted in 2000: probably founded after 1991.",
    }


def test_a_real_fall_is_no_boundary_change():
    assert list(boundary_flags(panel([1991, 2000], a=[1000, 400], b=[10, 20]), None)) == ["", ""]
