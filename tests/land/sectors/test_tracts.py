import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings

from popgeo.land.capacity.saturation import Sectors, Zoning, capacity
from popgeo.land.sectors.tracts import sector_population
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from tests.land.shapes import layer, polygon_sets, said, sectors, strip, table, zoning

# Homes to 600 m, then a park; sectors x and y meet at 500 m, and y and z at 800 m.
TOWN = capacity(
    zoning([strip(0, 600), strip(600, 1000)], ["homes", "park"], table(homes=100, park=0)),
    Log(),
    sectors=sectors([strip(0, 500), strip(500, 800), strip(800, 1000)], "xyz"),
)


def people(shapes, counts, town=TOWN, id_field=None, **fields):
    log, tracts = Log(), layer(shapes, pop=counts, **fields)
    found = sector_population(
        tracts, "pop", town.sectors, town.zones, log, where="tracts.shp", id_field=id_field
    )
    return list(found), log


PARTS = [strip(0, 100), strip(500, 600), strip(100, 200)]


@pytest.mark.parametrize(
    "fields",
    [
        {"CD_SETOR": [1, 1, 2]},
        {"any": ["231290805000001", "231290805000001", "231290805000002"]},
        {"any": [231290805000001.0, 231290805000001.0, 231290805000002.0]},
        {"own": ["a", "a", "b"], "id_field": "own"},
    ],
)
def test_a_tract_stored_in_two_rows_counts_once_over_both_parts(fields):
    found, log = people(PARTS, [1200, 1200, 800], **fields)
    assert found == pytest.approx([1400, 600, 0])
    assert said(log, "1,200 people were not counted again")


def test_parts_with_their_own_counts_or_with_no_code_are_added_up():
    found, log = people(PARTS, [700, 500, 800], CD_SETOR=[1, 1, 2])
    assert found == pytest.approx([1500, 500, 0])
    assert said(log, "different populations, which were added up: 1")
    found, log = people(PARTS, [500, 500, 800], CD_SETOR=[None, None, "2"])
    assert found == pytest.approx([1300, 500, 0])
    assert log.warnings == []


def test_with_no_zoning_people_live_on_all_of_a_tract():
    tracts = layer([strip(0, 1000)], pop=[100])
    found = sector_population(tracts, "pop", TOWN.sectors, None, Log(), where="t")
    assert list(found) == pytest.approx([50, 30, 20])


def test_people_live_on_habitable_land_only():
    found, log = people([strip(0, 200), strip(200, 1000)], [50, 400])
    assert found == pytest.approx([350, 100, 0])
    assert log.warnings == []


@pytest.mark.parametrize("west", [600, 599.999])
def test_a_tract_with_no_habitable_land_or_only_a_sliver_keeps_its_people(west):
    found, log = people([strip(west, 1000)], [80])
    assert found == pytest.approx([0, 40, 40], rel=1e-4)
    assert said(log, "no habitable land (1) had their 80 people")


def test_a_town_with_no_habitable_land_keeps_its_people():
    park = capacity(zoning([strip(0, 1000)], ["park"], table(park=0)), Log())
    assert people([strip(0, 500)], [80], park)[0] == pytest.approx([80])


def test_a_tract_that_sticks_out_brings_all_its_people():
    found, log = people([strip(-300, 100)], [80])
    assert found == pytest.approx([80, 0, 0])
    assert said(log, "stick out of the sectors (1) had all their 80")


def test_tracts_of_a_wider_region_do_not_crowd_into_the_sectors():
    found, log = people([strip(-900, -300), strip(-300, 100), strip(100, 500)], [500, 80, 10])
    assert found == pytest.approx([30, 0, 0])
    assert said(log, "20 of their people are in the sectors, and 560 were left out")


def test_text_counts_blanks_copies_and_tracts_with_no_polygon():
    shapes = [strip(0, 100), strip(0, 100), strip(100, 200), strip(200, 300), None]
    found, log = people(shapes, ["1.200", "1200", "X", "-", "7"])
    assert found == pytest.approx([2400, 0, 0])
    assert said(log, "blank in 1")
    assert said(log, "1,200 people may be counted twice")
    assert said(log, "7 people are in tracts with no polygon")


@pytest.mark.parametrize(("count", "message"), [(-3, "zero or more"), (np.nan, "in every tract")])
def test_impossible_counts_are_refused(count, message):
    with pytest.raises(InputError, match=message):
        people([strip(0, 100)], [count])


@settings(max_examples=20)
@given(polygon_sets(), polygon_sets(most=4), polygon_sets(most=4))
def test_people_are_conserved(tracts, zones, units):
    units = np.append(units, shapely.box(-100, -100, 700, 700))
    classes = ["AB"[n % 2] for n in range(len(zones))]
    town = capacity(
        zoning(zones, classes, table(A=0, B=50)), Log(), sectors=sectors(units, range(len(units)))
    )
    counts = 100 + np.arange(len(tracts))
    found, _ = people(tracts, counts, town)
    assert sum(found) == pytest.approx(counts.sum(), rel=1e-12)
    assert min(found) >= 0


def test_curitibas_tracts_are_conserved_and_land_in_their_own_bairros(real_data):
    city = real_data / "curitiba"
    drawn, land_use = (
        gpd.read_file(city / "zoning_2019.geojson"),
        pd.read_csv(city / "land_use.csv"),
    )
    bairros = Sectors(gpd.read_file(city / "bairros.shp"), "NOME", "s")
    town = capacity(Zoning(drawn, "SG_ZONA", land_use, "z"), Log(), sectors=bairros)
    tracts = gpd.read_file(city / "tracts_2010.gpkg")
    found = sector_population(tracts, "pop_2010", town.sectors, town.zones, Log(), where="t")
    assert found.sum() == pytest.approx(1_744_129, abs=1e-3)
    counted = pd.read_csv(city / "bairros_population.csv", index_col="NOME")["pop_2010"]
    assert (found - counted).abs().sum(skipna=False) / counted.sum() < 0.01
