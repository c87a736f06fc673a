import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from popgeo.land.sectors.allocation import allocate
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from tests.land.shapes import said


def share(city, saturation, counts=None, first_year=2010):
    ids = [f"s{n}" for n in range(len(saturation))]
    rows = [
        (sector, year, people)
        for year, column in (counts or {}).items()
        for sector, people in zip(ids, column, strict=True)
    ]
    log = Log()
    found = allocate(
        np.array(city, dtype=float),
        first_year + np.arange(len(city)),
        pd.DataFrame({"id": ids, "name": ids, "saturation": saturation}),
        pd.DataFrame(rows, columns=["id", "year", "population"]),
        log,
    )
    return found, log


def test_sectors_grow_alike_overflow_by_room_and_then_leave_people_unplaced():
    found, log = share([300, 360, 600, 1000, 1100], [150, 350, 500], {2010: [100, 100, 100]})
    # At 600 each wants 200; the first's 50 go 1:2 to the others, who have 150 and 300 of room.
    expected = [
        [100, 120, 150, 150, 150],
        [100, 120, 200 + 50 / 3, 350, 350],
        [100, 120, 200 + 100 / 3, 500, 500],
    ]
    np.testing.assert_allclose(found.population, expected)
    assert list(found.unplaced) == pytest.approx([0, 0, 0, 0, 100])
    assert found.unplaced_from == 2014
    assert list(found.table["year_100"]) == [2012, 2013, 2013]
    assert list(found.table["remaining"]) == pytest.approx([50, 250, 400])
    assert log.warnings == [
        "From 2014 the sectors are full; people who fit in none are counted as unplaced."
    ]


def test_the_years_of_90_and_100_percent():
    table = share([80, 89, 90, 99], [100, 0], {2010: [80, 0]})[0].table
    np.testing.assert_array_equal(table[["year_90", "year_100"]], [[2012, np.nan], [np.nan] * 2])


def test_a_trend_goes_on_and_fades():
    found, _ = share([2000] * 41, [5000, 5000], {2000: [800, 1200], 2010: [1000, 1000]})
    # The ratio of the two grew by half in ten years; ten more add 1 − 1/e of that.
    assert found.population[0, 10] / found.population[1, 10] == pytest.approx(1.5 ** (1 - 1 / np.e))
    gain = np.diff(found.population[0])
    assert (gain > 0).all()
    assert (np.diff(gain) < 0).all()


def test_counts_are_scaled_to_the_city_aloud():
    found, log = share([220], [1000, 1000], {2010: [50, 150]})
    assert list(found.table["present"]) == pytest.approx([55, 165])
    assert said(log, "add up to 200. They were scaled to the city's 220")


def test_counts_later_than_the_last_census_are_met_in_their_own_year():
    found, log = share([100, 150, 200], [500, 500], {2000: [50, 50], 2012: [150, 50]})
    assert list(found.population[:, 2]) == pytest.approx([150, 50])
    assert 0.5 < found.population[0, 0] / 100 < 0.75
    assert log.warnings == []


def test_a_sector_over_its_saturation_keeps_its_people_until_the_city_shrinks():
    found, log = share([400, 500, 200], [100, 1000], {2000: [350, 50], 2010: [300, 100]})
    np.testing.assert_allclose(found.population, [[300, 300, 150], [100, 200, 50]])
    assert list(found.table["over_saturation"]) == [True, False]
    assert said(log, "receive no more: s0")


def test_an_empty_sector_takes_growth_in_proportion_to_its_room():
    found, _ = share([500, 600, 400], [800, 100], {2010: [500, 0]})
    np.testing.assert_allclose(found.population, [[500, 575, 400], [0, 25, 0]])


@pytest.mark.parametrize("counts", [None, {0: [0, 0, 0]}])
def test_a_new_district_starts_at_zero_and_fills_evenly(counts):
    found, _ = share([0, 40, 500], [100, 300, 0], counts, first_year=0)
    np.testing.assert_allclose(found.population, [[0, 10, 100], [0, 30, 300], [0, 0, 0]])
    assert found.unplaced_from == 2


def test_a_gap_in_the_counts_is_announced_and_no_count_at_all_refused():
    _, log = share([30], [100, 100], {2000: [10, 20], 2010: [10, np.nan]})
    assert said(log, "no count for 2010, so their latest one was used: s1")
    with pytest.raises(InputError, match="no count in any year: s1"):
        share([30], [100, 100], {2010: [10, np.nan]})


PEOPLE = st.one_of(st.just(0), st.integers(0, 50_000))
SECTORS = st.lists(st.tuples(PEOPLE, PEOPLE, PEOPLE), min_size=1, max_size=8)


@given(SECTORS, st.lists(st.integers(0, 300_000), min_size=1, max_size=6))
def test_people_are_conserved_and_no_sector_is_filled_past_its_saturation(sectors, city):
    saturation, before, last = np.array(sectors, dtype=float).T
    found, _ = share(city, saturation, {2000: before, 2010: last})
    np.testing.assert_allclose(found.population.sum(axis=0) + found.unplaced, city, atol=1e-6)
    assert (found.population >= 0).all()
    ceiling = np.where(found.table["over_saturation"], last, saturation)
    assert (found.population <= ceiling[:, None] + 1e-6).all()
    np.testing.assert_allclose(found.population[:, 0], found.table["present"], atol=1e-6)
    full = (found.population >= saturation[:, None] - 1e-5).all(axis=0)
    assert (full | (found.unplaced == 0)).all()

    turned, _ = share(city, saturation[::-1], {2000: before[::-1], 2010: last[::-1]})
    np.testing.assert_allclose(turned.population[::-1], found.population, atol=1e-6)
