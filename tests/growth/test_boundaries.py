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
        "cut": "It may have lost territory between 1991 and 2000: it fell behind the rest of "
        "its state, and new appeared nearby. Check the law that set the boundaries.",
        "new": "First counted in 2000: probably founded after 1991.",
    }


def touching(*pairs):
    return pd.DataFrame([*pairs, *(pair[::-1] for pair in pairs)], columns=["id", "neighbour"])


def test_a_neighbour_is_not_suspected_once_another_explains_the_new_place():
    steady = {f"far{number}": [1000, 1000] for number in range(3)}
    places = panel([1991, 2000], cut=[5000, 4500], weak=[5000, 4700], new=[NAN, 500], **steady)
    flags = boundary_flags(places, touching(("new", "cut"), ("new", "weak")))
    assert list(places.ids[flags != ""]) == ["cut", "new"]


def test_the_changes_of_2013_are_known_and_not_guessed():
    """Santarém grew although it lost Mojuí dos Campos, and Placas fell with its land whole."""
    mojui, placas, santarem = "1504752", "1505650", "1506807"
    counts = {mojui: [NAN, 23_501], placas: [23_934, 18_668], santarem: [294_580, 331_942]}
    places = panel([2010, 2022], **counts)
    flags = boundary_flags(places, touching((mojui, placas), (mojui, santarem)))
    assert list(flags[1:]) == ["", "It lost territory to Mojuí dos Campos in 2013."]
    assert boundary_flags(places.take(places.ids == santarem), None)[0] == flags[2]
    assert boundary_flags(panel([2000, 2010], **{santarem: [262_538, 294_580]}), None)[0] == ""


def test_a_real_fall_is_no_boundary_change():
    assert list(boundary_flags(panel([1991, 2000], a=[1000, 400], b=[10, 20]), None)) == ["", ""]
