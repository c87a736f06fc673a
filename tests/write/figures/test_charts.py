import numpy as np
import pytest

from popgeo.write.figures.gallery import svg_of
from popgeo.write.story import palettes
from popgeo.write.story.pictures import Bars, BarSeries, Chart, Panels, Pyramid, Series
from tests.write import invented_maps as invented
from tests.write.figures import drawn

YEARS = np.arange(2020, 2051)


def svg(picture):
    return svg_of(invented.results(), picture)


def by_year(*series, **more):
    return svg(Chart("chart", "Chart", series, of_people=True, **more))


def middle_of(picture, text):
    (word,) = (word for word in drawn.words(picture) if word.text == text)
    return np.array(word.box.centroid.coords[0])


def test_a_line_passes_through_its_values_on_the_axes():
    picture = by_year(Series("main", YEARS, np.linspace(1000, 4000, 31), "#0072b2"))
    (line,) = drawn.paths(picture, stroke="#0072b2")
    for point, year, people in ((line[0], "2020", "1,000"), (line[-1], "2050", "4,000")):
        wanted = middle_of(picture, year)[0], middle_of(picture, people)[1]
        assert point == pytest.approx(wanted, abs=0.6)
    assert "0" in drawn.said(picture)


def test_twelve_methods_are_named_at_their_ends_in_order_even_where_they_coincide():
    ends = [5000, 5000, 5001, 5010, 4990, 6000, 4000, 5100, 5200, 4900, 4800, 90_000]
    colours = palettes.distinct(12)
    lines = [
        Series("line", YEARS, np.linspace(3000, end, 31), colour, f"Method {number}")
        for number, (end, colour) in enumerate(zip(ends, colours, strict=True))
    ]
    picture = by_year(*lines, y_max=8000)
    drawn.assert_legible(picture)
    rows = [middle_of(picture, f"Method {number}")[1] for number in range(12)]
    assert [ends[number] for number in np.argsort(rows)] == sorted(ends, reverse=True)
    assert middle_of(picture, "90,000")[1] == pytest.approx(rows[-1], abs=0.1)
    assert drawn.paths(picture, stroke=colours[-1])[0][:, 1].min() > 0  # it stops at the frame


def test_a_level_far_above_stays_in_the_key_and_off_the_chart():
    line = Series("main", YEARS, np.full(31, 1000), "#0072b2", "Adopted")
    picture = by_year(line, Series("level", [], [9e6], "#d55e00", "Ps"), y_max=1600)
    assert "Ps (off the chart)" in drawn.said(picture)
    assert drawn.paths(picture, stroke="#d55e00") == []


@pytest.mark.parametrize("people", [[0, 0], [np.nan, np.nan], [7, np.nan]])
def test_nobody_or_nothing_known_still_makes_a_chart(people):
    drawn.assert_legible(by_year(Series("main", [2020, 2030], people, "#0072b2", "Adopted")))


def test_panels_share_one_key():
    points = Series("points", [1, 2, 3], [-1, 0, 2], "#0072b2", "Census", tags=["a", "b", "c"])
    picture = svg(Panels("panels", "", [Chart("", f"Panel {n}", [points]) for n in range(3)]))
    drawn.assert_legible(picture)
    assert drawn.said(picture).count("Census") == 1


def test_bars_are_as_long_as_their_values_which_end_each_row():
    first = BarSeries("bars", np.array([1000, 4000.0]), "#111111", "2020")
    last = BarSeries("bars", np.array([2000, 8100.0]), "#0072b2", "2050")
    picture = svg(Bars("bars", "", ["A", invented.AWKWARD * 9], [first, last], "people"))
    drawn.assert_legible(picture)
    bars = [*drawn.paths(picture, fill="#111111")[:2], *drawn.paths(picture, fill="#0072b2")[:2]]
    lengths = np.array([np.ptp(bar[:, 0]) for bar in bars])
    assert lengths / lengths[0] == pytest.approx([1, 4, 2, 8.1], rel=0.01)
    assert "8,100" in drawn.said(picture)


@pytest.mark.parametrize("count", [1, 2, 3, 4])
def test_pyramids_have_men_on_the_left_the_young_at_the_foot_and_one_scale(count):
    men, women = np.array([900_000, 100_000.0]), np.array([300_000, 200_000.0])
    panels = [(str(2020 + n), men / (n + 1), women) for n in range(count)]
    picture = svg(Pyramid("ages", "", ["0 to 4", "5 or more"], panels))
    drawn.assert_legible(picture)
    left, right = (drawn.paths(picture, fill=palettes.LINES[n])[:-1] for n in (0, 4))
    assert left[0][:, 0].max() == right[0][:, 0].min()
    assert left[0][:, 1].min() > left[1][:, 1].max()
    young_men = [np.ptp(bar[:, 0]) / np.ptp(right[0][:, 0]) for bar in left[::2]]
    assert young_men == pytest.approx([3 / (n + 1) for n in range(count)], rel=0.02)


def test_the_outer_numbers_of_two_pyramids_stay_apart():
    people = np.array([9_900_000, 100.0])
    panels = [("2022", people, people), ("2050", people, people)]
    drawn.assert_legible(svg(Pyramid("ages", "", ["0 to 4", "5 or more"], panels)))


def test_a_curve_said_to_leave_the_frame_does_leave_it():
    picture = by_year(Series("main", YEARS, np.linspace(1000, 4010, 31), "#0072b2"), y_max=4000)
    (line,) = drawn.paths(picture, stroke="#0072b2")
    assert line[-1][1] == pytest.approx(middle_of(picture, "4,000")[1], abs=0.6)
    assert line[-1][0] < middle_of(picture, "2050")[0] - 1
