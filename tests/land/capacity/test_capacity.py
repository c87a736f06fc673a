from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings

from popgeo.land.capacity.saturation import (
    Exclusion,
    Sectors,
    Zoning,
    capacity,
    check_classes,
    class_areas,
)
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from tests.land.shapes import layer, polygon_sets, said, sectors, strip, table, zoning

TWO = [strip(0, 400), strip(400, 1000)]
TOWN = zoning(TWO, "AB", table(A=100, B=50))


def account(result):
    return dict(result.account.to_numpy())


def by_class(result):
    return dict(result.classes[["class", "area_ha"]].to_numpy())


def test_a_town_worked_by_hand():
    log = Log()
    result = capacity(TOWN, log, sectors=sectors([strip(0, 500), strip(500, 1000)], [7.0, 8.0]))
    assert result.table[["sector", "class"]].to_numpy().tolist() == [
        ["7", "A"],
        ["7", "B"],
        ["8", "B"],
    ]
    expected = [[4, 100, 400, 400], [1, 50, 50, 100], [5, 50, 250, 500]]
    np.testing.assert_allclose(result.table.iloc[:, 2:], expected, rtol=1e-7)
    assert list(result.sectors["saturation"]) == pytest.approx([450, 250])
    assert list(result.zones["saturation"]) == pytest.approx([400, 300])
    assert list(result.zone_attributes["zone"]) == ["A", "B"]
    assert log.warnings == []


def test_with_no_sectors_the_zoning_is_one():
    whole = capacity(zoning(TWO, "AB", table(A=100, B=0)), Log()).sectors.iloc[0]
    assert whole["id"] == "all"
    assert list(whole[["area_ha", "habitable_ha", "saturation"]]) == pytest.approx([10, 4, 400])
    assert whole.geometry.equals(strip(0, 1000))


@pytest.mark.parametrize(("zones_in", "sectors_in"), [(4674, 31982), (3857, 4326), (29192, 3857)])
def test_layers_in_different_systems_are_transformed_and_keep_their_own(zones_in, sectors_in):
    halves = sectors([strip(0, 500), strip(500, 1000)], "xy")
    result = capacity(
        replace(TOWN, layer=TOWN.layer.to_crs(4674).to_crs(zones_in)),
        Log(),
        sectors=replace(halves, layer=halves.layer.to_crs(4674).to_crs(sectors_in)),
    )
    assert list(result.sectors["saturation"]) == pytest.approx([450, 250], rel=2e-4)
    assert (result.zones.crs, result.sectors.crs) == (zones_in, sectors_in)


@pytest.mark.parametrize("elsewhere", [strip(50_000, 50_100), strip(0, 100, 100, 200)])
def test_sectors_that_miss_the_zoning_are_refused(elsewhere):
    with pytest.raises(InputError, match=r"zoning.gpkg and sectors.gpkg do not meet"):
        capacity(TOWN, Log(), sectors=sectors([elsewhere], "x"))


@pytest.mark.parametrize(
    ("options", "a_ha"),
    [
        ({}, 3),
        ({"overlap": "lowest"}, 1),
        ({"overlap": "highest"}, 3),
        ({"overlap": "order", "order": ("b",)}, 1),
        ({"overlap": "order", "order": ("A", "B")}, 3),
    ],
)
def test_overlapping_zones_count_once_by_the_chosen_rule(options, a_ha):
    log = Log()
    shapes = [strip(100, 1000), strip(0, 300)]
    result = capacity(zoning(shapes, "BA", table(A=100, B=50), **options), log)
    assert by_class(result) == pytest.approx({"A": a_ha, "B": 10 - a_ha})
    assert account(result)["overlapped"] == pytest.approx(2)
    assert said(log, "overlap on 2.00 ha")


@pytest.mark.parametrize("classes", ["AB", "BA"])
def test_a_duplicated_zone_counts_once_whatever_the_order_of_rows(classes):
    result = capacity(zoning([strip(0, 100)] * 2, classes, table(A=100, B=50)), Log())
    assert by_class(result) == pytest.approx({"A": 0, "B": 1})
    assert list(result.classes["density"]) == [100, 50]
    assert result.zones.geometry.isna().sum() == 1


def test_an_order_with_an_unknown_class_is_refused():
    with pytest.raises(InputError, match="does not have: C"):
        capacity(replace(TOWN, overlap="order", order=("C",)), Log())


def test_spellings_of_a_class_are_one_unless_the_table_tells_them_apart():
    shapes = [strip(0, 100), strip(100, 300), strip(300, 600)]
    spelt = ["ZR-1", "zr1 ", "ZR 1"]
    assert by_class(capacity(zoning(shapes, spelt, table(ZR1=9)), Log())) == pytest.approx(
        {"ZR1": 6}
    )
    apart = table(**{"ZR-1": 1, "zr1": 2})
    found = by_class(capacity(zoning(shapes[:2], spelt[:2], apart), Log()))
    assert found == pytest.approx({"ZR-1": 1, "zr1": 2})
    with pytest.raises(InputError, match=r"ZR 1 \(3 ha\)"):
        capacity(zoning(shapes, spelt, apart), Log())
    areas = class_areas(layer(shapes, zone=spelt), "zone", Log(), where="z")
    assert areas.to_dict() == pytest.approx({"ZR-1": 6})


@pytest.mark.parametrize("in_layer", [1, 1.0, "1", "1.0"])
@pytest.mark.parametrize("in_table", [1, 1.0, "1"])
def test_a_numeric_class_matches_however_it_is_stored(in_layer, in_table):
    land_use = pd.DataFrame({"class": [in_table], "preset": "luxury"})
    assert list(capacity(zoning(TWO[:1], [in_layer], land_use), Log()).table["class"]) == ["1"]


def test_unknown_and_blank_classes_are_listed_with_their_hectares():
    shapes = [strip(0, 41_200), strip(0, 3_800, 100, 200), strip(0, 50, 200, 300)]
    faulty = zoning(shapes, ["ZR-55", "ZEIS", None], table(ZR5=100))
    with pytest.raises(InputError) as refusal:
        check_classes(faulty)
    unknown, blank = refusal.value.faults
    assert 'ZR-55 (412 ha), ZEIS (38 ha). Did you mean "ZR5"?' in unknown
    assert '0.50 ha in all have nothing in "zone"' in blank

    log = Log()
    result = capacity(replace(faulty, default_density=10), log)
    assert result.sectors["saturation"].item() == pytest.approx(4505)
    assert said(log, "took the default of 10")


def test_faults_of_the_table_the_zoning_and_the_sectors_come_together():
    with pytest.raises(InputError) as refusal:
        capacity(
            zoning(TWO, "AB", pd.DataFrame({"class": ["A"]})),
            Log(),
            sectors=replace(sectors(TWO, "xy"), id_field="cod"),
        )
    assert len(refusal.value.faults) == 3


def test_a_street_length_that_is_not_given_is_unknown_not_zero():
    log = Log()
    land_use = pd.DataFrame({"class": ["A", "B"], "density": [100, 0]})
    result = capacity(zoning(TWO, "AB", land_use), log, sectors=sectors(TWO, "xy"))
    np.testing.assert_array_equal(result.sectors["street_m"], [np.nan, 0])
    assert said(log, "leave them out: A.")


def test_a_class_occupancy_replaces_the_overall_one_and_spares_the_streets():
    land_use = table(A=100, B=50).assign(occupancy=[0.8, np.nan])
    classes = capacity(zoning(TWO, "AB", land_use, occupancy=0.5), Log()).classes
    assert list(classes["saturation"]) == pytest.approx([320, 150])
    assert list(classes["street_m"]) == pytest.approx([400, 600])


@pytest.mark.parametrize("values", [[12.5, None], ["12,5", ""]])
def test_a_density_field_overrides_the_class_where_it_is_filled(values):
    drawn = layer(TWO, zone=["A", "A"], hab=values)
    log = Log()
    result = capacity(Zoning(drawn, "zone", table(A=100), "z", density_field="hab"), log)
    assert list(result.table.iloc[0, 2:5]) == pytest.approx([10, 65, 650])
    assert said(log, '"hab" is blank in 1')


@pytest.mark.parametrize("wrong", ["1.000", "high", "-5"])
def test_a_density_that_is_no_plain_number_is_refused(wrong):
    drawn = layer(TWO, zone=["A", "A"], hab=["1", wrong])
    with pytest.raises(InputError, match=f'"{wrong}" \\(feature 2\\)'):
        capacity(Zoning(drawn, "zone", None, "z", density_field="hab"), Log())


def test_repeated_blank_and_overlapping_sectors_are_counted_once_and_announced():
    shapes = [strip(0, 200), strip(100, 300), strip(300, 400), strip(400, 1000), strip(900, 1000)]
    log = Log()
    result = capacity(TOWN, log, sectors=sectors(shapes, ["x", " x", None, "y", "z"]))
    found = dict(result.sectors[["id", "saturation"]].to_numpy())
    assert found == pytest.approx({"x": 300, "(#3)": 100, "y": 250, "z": 50})
    assert len(result.sector_attributes) == 4
    assert said(log, "joined into one: x")
    assert said(log, "(#3)")
    assert said(log, "overlap on 1.00 ha")


@pytest.mark.parametrize("crs", [None, 4674, 3857])
@pytest.mark.parametrize(
    ("shapes", "buffer_m", "area_ha"),
    [
        ([strip(300, 500, -50, 150)], 0, 2),
        ([strip(300, 500, -50, 150)], 50, 3),
        ([shapely.LineString([(500, -9000), (500, 9000)])], 30, 0.6),
        ([shapely.LineString([(-500, 120), (1500, 120)])], 30, 1),
        ([shapely.Point(400, 50)] * 2, 50, np.pi / 4),
        ([shapely.Point(100, 50), strip(600, 700)], 50, np.pi / 4 + 2),
    ],
    ids=["polygon", "its margin", "river", "river beside", "spring twice", "mixed"],
)
def test_exclusions_are_buffered_in_true_metres(shapes, buffer_m, area_ha, crs):
    barred, town = layer(shapes).segmentize(100).to_frame("geometry"), TOWN
    if crs:
        barred, town = barred.to_crs(crs), replace(TOWN, layer=TOWN.layer.to_crs(crs))
    log = Log()
    found = account(capacity(town, log, exclusions=[Exclusion(barred, buffer_m, "e.shp")]))
    assert (found["excluded"], found["zoned"]) == pytest.approx((area_ha, 10 - area_ha), rel=2e-3)
    assert log.warnings == []


def test_exclusions_that_can_exclude_nothing_are_not_passed_over():
    river = layer([shapely.LineString([(500, -10), (500, 110)])])
    with pytest.raises(InputError, match="Give it a buffer_m"):
        capacity(TOWN, Log(), exclusions=[Exclusion(river, 0, "e.shp")])
    log = Log()
    around = layer([strip(-9000, -8000), strip(8000, 9000)])
    capacity(TOWN, log, exclusions=[Exclusion(around, 10, "e.shp")])
    assert said(log, "e.shp covers no zoned land")


def test_every_hectare_is_accounted_for_by_hand():
    log = Log()
    result = capacity(
        zoning([strip(0, 500), strip(400, 1000)], "AB", table(A=100, B=50)),
        log,
        sectors=sectors([strip(200, 1300)], "x"),
        exclusions=[Exclusion(layer([strip(100, 250)]), 0, "e")] * 2,
    )
    assert account(result) == pytest.approx(
        {"zoned": 7.5, "excluded": 0.5, "overlapped": 1, "unzoned": 3, "outside_sectors": 2}
    )
    assert said(log, "2.00 ha of zoning.gpkg lie outside")
    assert said(log, "3.00 ha of sectors.gpkg have no zone")


@settings(max_examples=25)
@given(polygon_sets(most=6), polygon_sets(most=6), polygon_sets(most=2))
def test_the_account_matches_plain_set_operations(zones, units, barred):
    zones, units = np.append(zones, strip(0, 100)), np.append(units, strip(0, 100))
    result = capacity(
        zoning(zones, "A" * len(zones), table(A=10)),
        Log(),
        sectors=sectors(units, range(len(units))),
        exclusions=[Exclusion(layer(barred), 0, "e")],
    )
    z, s, e = (shapely.union_all(shapes) for shapes in (zones, units, barred))
    square_metres = {
        "zoned": z.intersection(s).area
        - (excluded := z.intersection(s).buffer(0).intersection(e).area),
        "excluded": excluded,
        "overlapped": shapely.area(zones).sum() - z.area,
        "unzoned": s.difference(z).area,
        "outside_sectors": z.difference(s).area,
    }
    found = account(result)
    assert found == pytest.approx({item: m2 / 1e4 for item, m2 in square_metres.items()}, abs=1e-3)
    assert sum(found.values()) - found["unzoned"] == pytest.approx(
        shapely.area(zones).sum() / 1e4, abs=1e-3
    )
    assert result.sectors["saturation"].sum() == pytest.approx(10 * found["zoned"])


def curitiba(real_data, bairros):
    city = real_data / "curitiba"
    drawn = gpd.read_file(city / "zoning_2019.geojson")
    rules = Zoning(drawn, "SG_ZONA", pd.read_csv(city / "land_use.csv"), "z")
    return capacity(rules, Log(), sectors=Sectors(bairros, "NOME", "s"))


def test_curitiba_matches_the_reference(real_data, reference):
    result = curitiba(real_data, gpd.read_file(real_data / "curitiba" / "bairros.shp"))
    expected = pd.read_csv(reference / "curitiba_capacity.csv", index_col="sector")
    columns = ["area_ha", "saturation", "street_m"]
    whole = [43_481.1, 5_141_216, 5_756_300]
    assert list(result.zones[columns].sum()) == pytest.approx(whole, rel=1e-5)
    found = result.table.groupby("sector")[columns].sum()
    assert len(found) == 75
    np.testing.assert_allclose(found.loc[expected.index], expected, rtol=1e-3)


def test_curitibas_bairros_on_the_old_datum_are_shifted_onto_the_zoning(real_data, reference):
    old = gpd.read_file(real_data / "curitiba" / "bairros_sad69.shp")
    expected = pd.read_csv(reference / "curitiba_capacity.csv", index_col="sector")["saturation"]
    # They are also an older drawing, so they can only come closer than with the datum ignored.
    shifted, ignored = (
        (curitiba(real_data, bairros).sectors.set_index("id")["saturation"] - expected)
        .abs()
        .median()
        for bairros in (old, old.set_crs(31982, allow_override=True))
    )
    assert shifted < ignored / 3


def test_sobral_counts_each_hectare_once(real_data):
    drawn = gpd.read_file(real_data / "sobral" / "Zoneamento Urbano da Sede.kmz")
    log = Log()
    found = account(capacity(Zoning(drawn, "sigla", None, "z", default_density=1), log))
    assert found["zoned"] == pytest.approx(5_451.6, rel=1e-4)
    assert round(found["overlapped"]) == 178
    assert said(log, "70 invalid polygons")
