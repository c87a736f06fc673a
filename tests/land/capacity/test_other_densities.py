"""A capacity under other rules is that of a new overlay, and seldom needs one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from popgeo.land.capacity.saturation import Exclusion, capacity
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from tests.land.shapes import layer, said, sectors, strip, table, zoning

# Strips are 100 m tall, so 100 m of one is a hectare. A and B overlap on 1 ha.
SHAPES, HALVES = [strip(0, 600), strip(500, 1000)], sectors([strip(0, 500), strip(500, 1000)], "xy")


def town(**options):
    return capacity(zoning(SHAPES, "AB", table(A=100, B=50), **options), Log(), sectors=HALVES)


def test_a_density_is_before_occupancy_and_needs_no_new_overlay():
    base = town(occupancy=0.5)
    denser = base.under(replace(base.zoning, densities={"b": 200}), Log())
    assert denser.cut.pieces is base.cut.pieces
    assert list(denser.sectors["saturation"]) == pytest.approx([250, 500])
    assert list(denser.classes["full_density"]) == [100, 200]
    assert list(base.sectors["saturation"]) == pytest.approx([250, 125])


@pytest.mark.parametrize(("density", "people", "again"), [(80, 420, False), (200, 1000, True)])
def test_the_layers_are_cut_again_when_an_overlap_changes_hands(density, people, again):
    base = town(overlap="highest")
    denser = base.under(replace(base.zoning, densities={"B": density}), Log())
    assert denser.sectors["saturation"][1] == pytest.approx(people)
    assert (denser.cut.pieces is not base.cut.pieces) == again
    fresh = capacity(replace(base.zoning, land_use=table(A=100, B=density)), Log(), sectors=HALVES)
    pd.testing.assert_frame_equal(denser.table, fresh.table)


def test_polygons_with_their_own_densities_keep_their_proportions():
    rules = zoning([strip(0, 100), strip(100, 300)], "AA", None, density_field="own")
    rules.layer["own"] = [30.0, 90.0]
    base = capacity(rules, Log(), exclusions=[Exclusion(layer([strip(200, 300)]), 0, "river")])
    denser = base.under(replace(rules, densities={"A": 120}), Log())
    assert list(denser.zones["density"]) == pytest.approx([60, 180])


def test_a_park_given_homes_has_no_known_streets():
    rules = zoning(
        [strip(0, 100)], "P", pd.DataFrame({"class": ["P"], "preset": "non-residential"})
    )
    log = Log()
    built = capacity(rules, Log()).under(replace(rules, densities={"P": 80}), log)
    assert built.classes["saturation"].sum() == pytest.approx(80)
    assert np.isnan(built.classes["street_m"][0]) and said(log, "no preset or street_m_ha")


@pytest.mark.parametrize(
    ("densities", "fault"), [({"C": 1}, "does not have: C.*are: A, B"), ({"A": 1, "a": 2}, "twice")]
)
def test_a_density_for_no_class_or_two_for_one_are_refused(densities, fault):
    base = town()
    with pytest.raises(InputError, match=fault):
        base.under(replace(base.zoning, densities=densities), Log())


def test_a_class_takes_the_name_on_most_of_its_land():
    shapes = [strip(0, 100), strip(100, 400), strip(400, 500)]
    rules = zoning(shapes, "AAB", table(A=1, B=2), name_field="full")
    rules.layer["full"] = ["Typo", "Houses", None]
    found = capacity(rules, Log())
    assert list(found.classes["class_name"]) == ["Houses", "B"]
    assert list(found.zones["name"]) == ["Houses", "Houses", "B"]


def test_only_a_class_that_limits_dwellings_has_a_household_size():
    rows = pd.DataFrame({"class": ["A", "B"], "lot_m2": [250, None], "density": [None, 50]})
    sizes = capacity(zoning(SHAPES, "AB", rows, household_size=3), Log()).household_sizes
    np.testing.assert_array_equal(sizes[["A", "B"]], [3, np.nan])


def test_an_overlap_goes_by_the_density_after_occupancy_and_takes_its_streets_along():
    rules = table(A=100, B=80).assign(occupancy=[0.5, 1.0])
    zones = capacity(zoning(SHAPES, "AB", rules, overlap="highest"), Log()).zones
    assert list(zones["saturation"]) == pytest.approx([5 * 50, 5 * 80])
    assert list(zones["street_m"]) == pytest.approx([500, 500])
