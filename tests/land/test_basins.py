import geopandas as gpd
import pandas as pd
import pytest
import shapely

import popgeo
from popgeo.land.basins.membership import basins, findings
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.places import mesh
from tests.land.shapes import layer, said


def band(west_km, east_km):
    return shapely.box(west_km * 1000, 0, east_km * 1000, 10_000)


RIVERS = layer([band(0, 50), band(50, 100)], river=["West", "East"])


def join(place, rule, seat_km=None, rivers=RIVERS, **options):
    """One place, beside another that lies wholly in West; its shares by basin, and the log."""
    places = layer([place, band(0, 5)], id=["p", "q"], name=["Place", "Other"])
    seats = layer([shapely.Point(2000, 5000)], id=["q"])
    if seat_km is not None:
        seats = pd.concat([seats, layer([shapely.Point(seat_km * 1000, 5000)], id=["p"])])
    options.setdefault("seats", seats.to_crs(4674) if rule in ("seat", "area") else None)
    log = Log()
    found = basins(places, rivers, log, name_field="river", rule=rule, where="b.shp", **options)
    rows = found.membership[found.membership["id"] == "p"]
    assert ("p" in set(found.outside["id"])) == rows.empty
    shares = rows[["share", "urban_share"]].round(4).itertuples(index=False, name=None)
    return dict(zip(rows["committee"], shares, strict=True)), log


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("largest", {"West": (1, 1)}),
        ("seat", {"East": (1, 1)}),
        ("any", {"West": (1, 1), "East": (1, 1)}),
        ("area", {"West": (0.7, 0), "East": (0.3, 1)}),
    ],
)
def test_the_four_rules(rule, expected):
    found, log = join(band(43, 53), rule, seat_km=52)
    assert found == expected
    assert log.warnings == []


def test_any_counts_only_above_the_stated_share():
    assert join(band(43, 53), "any", min_share=0.35)[0] == {"West": (1, 1)}
    assert len(join(band(40.1, 50.1), "any", min_share=0.005)[0]) == 2


@pytest.mark.parametrize("rule", ["largest", "seat", "any", "area"])
@pytest.mark.parametrize("strip_km", [0, 1e-6, 0.1])
def test_a_touch_or_a_sliver_makes_no_member(rule, strip_km):
    assert join(band(40, 50 + strip_km), rule, seat_km=45)[0] == {"West": (1, 1)}
    found, log = join(band(100 - strip_km, 110), rule, seat_km=105)
    assert found == {}
    assert said(log, "belong to no basin: Place")


def test_a_millimetre_is_no_share_even_when_any_share_will_do():
    assert join(band(40, 50 + 1e-6), "any", min_share=0)[0] == {"West": (1, 1)}


@pytest.mark.parametrize(("seat_km", "words"), [(None, "no seat"), (90, "lie outside them")])
def test_a_missing_or_stray_seat_leaves_it_to_the_area(seat_km, words):
    found, log = join(band(43, 53), "seat", seat_km)
    assert found == {"West": (1, 1)}
    assert said(log, words)
    assert join(band(43, 53), "area", seat_km)[0] == {"West": (0.7, 0.7), "East": (0.3, 0.3)}


def test_a_seat_just_over_its_border_stays_in_its_own_basins():
    assert join(band(43, 53), "seat", seat_km=53.5)[0] == {"East": (1, 1)}
    assert join(band(40, 50), "seat", seat_km=50.5)[0] == {"West": (1, 1)}


def test_a_seat_in_a_narrow_corner_takes_its_town_there():
    assert join(band(40.1, 50.1), "area", 50.05)[0] == {"West": (0.99, 0), "East": (0.01, 1)}


def test_a_coastline_drawn_twice_loses_nobody():
    found, log = join(band(90.4, 100.4), "area", seat_km=100.2)
    assert found == {"East": (1, 1)}
    assert said(log, "went to the nearest")
    assert said(log, "misfit")


def test_a_place_partly_outside_the_basins():
    found, log = join(band(96, 106), "area", seat_km=104)
    assert found == {"East": (0.4, 0)}
    assert said(log, "are in no committee: Place")
    assert join(band(96, 106), "seat", seat_km=104)[0] == {}
    assert said(join(band(96, 106), "largest")[1], "mostly outside")
    assert join(band(96, 106), "largest", min_share=0.5)[0] == {}


def test_basins_in_pieces_or_overlapping_share_each_place_once():
    rivers = layer([band(0, 45), band(45, 52), band(50, 100)], river=["West", "West", "East"])
    found, log = join(band(43, 53), "area", rivers=rivers, seats=None)
    assert found == {"West": (0.7, 0.7), "East": (0.3, 0.3)}
    assert said(log, "overlap on 2,000.00 ha")
    assert said(log, "With no seats given")


@pytest.mark.parametrize(("rule", "message"), [("seat", "needs seats"), ("most", "largest")])
def test_a_rule_that_cannot_be_applied_is_refused(rule, message):
    with pytest.raises(InputError, match=message):
        popgeo.basins(layer([band(43, 53)], id=["p"]), RIVERS, "river", rule)


def test_findings_name_the_outsiders_and_the_disagreements():
    shapes = [band(0, 10), band(10, 20), band(20, 30), band(110, 120)]
    places = layer(shapes, id=list("abcd"), name=list("ABCD"))
    found = basins(places, RIVERS, Log(), name_field="river", rule="largest", where="b.shp")
    assert list(findings(found, None, Log())["id"]) == ["d"]
    log = Log()
    listed = pd.DataFrame({"committee": ["WEST", "east"], "id": ["a", "b"], "name": ["A", "B"]})
    assert findings(found, listed, log).drop(columns="name").to_numpy().tolist() == [
        ["b", "The list and the polygons differ", "West", "East"],
        ["c", "Not on the list", "West", ""],
        ["d", "Outside every basin", "", ""],
    ]
    assert said(log, "for 2 of 4 places")


@pytest.fixture(scope="module")
def sao_paulo(real_data):
    folder = real_data / "basins"
    rivers = gpd.read_file(folder / "sao_paulo_ugrhi.shp", encoding="utf-8")
    rows = pd.read_csv(folder / "seats.csv", dtype={"codigo_ibge": str})
    points = shapely.points(rows[["longitude", "latitude"]])
    seats = layer(points, crs=4674, id=rows["codigo_ibge"])
    places = mesh.polygons()

    def by(rule, states):
        chosen = places[places["uf"].isin(states)]
        return basins(
            chosen, rivers, Log(), name_field="nome_ugrhi", rule=rule, where="u", seats=seats
        )

    return by


def test_sao_paulo_by_seat_agrees_with_the_published_list(real_data, sao_paulo):
    listed = pd.read_csv(real_data / "basins" / "sao_paulo_members.csv", dtype=str)
    listed = listed.rename(columns={"id_municipio": "id", "nome_ugrhi": "committee"})
    found = sao_paulo("seat", ["SP"])
    assert len(found.membership) == 645
    assert 645 - len(findings(found, listed, Log())) >= 628


def test_the_simplified_mesh_puts_no_neighbour_in_sao_paulos_basins(sao_paulo):
    membership = sao_paulo("area", ["SP", "MG", "PR", "RJ", "MS"]).membership
    assert membership["id"].str.startswith("35").all()
    sums = membership.groupby("name")[["share", "urban_share"]].sum().round(9)
    assert (sums["urban_share"] == 1).all()
    assert list(sums.index[sums["share"] != 1]) == ["Cananéia"]  # the basins omit its islands
