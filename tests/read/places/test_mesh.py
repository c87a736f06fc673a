import subprocess
import sys

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely

from popgeo.bundled import SHAPES
from popgeo.read.places import mesh


def test_every_municipality_and_no_lagoon():
    table = mesh.municipalities().set_index("id")
    assert (len(table), table["uf"].nunique()) == (5570, 27)
    assert table.index.is_unique
    assert not {"4300001", "4300002"} & set(table.index)
    assert table.loc["3550308", ["name", "uf"]].tolist() == ["São Paulo", "SP"]
    assert table["uf"].value_counts()[["MG", "SP", "CE", "DF"]].tolist() == [853, 645, 184, 1]


@pytest.mark.parametrize(
    ("code", "km2"), [("3550308", 1521.2), ("1500602", 159_533.3), ("3157336", 3.565)]
)
def test_areas_are_ibges(code, km2):
    assert mesh.municipalities().set_index("id")["area_ha"][code] == pytest.approx(km2 * 100, 1e-3)


def test_polygons_are_a_valid_coverage_that_keeps_each_area():
    polygons = mesh.polygons()
    shapes = polygons.geometry.to_numpy()
    assert polygons.crs == "EPSG:4674"
    assert shapely.is_valid(shapes).all()
    assert shapely.coverage_is_valid(shapes)
    ellipsoid = pyproj.Geod(ellps="GRS80")
    drawn = [ellipsoid.geometry_area_perimeter(one)[0] for one in shapely.orient_polygons(shapes)]
    np.testing.assert_allclose(np.array(drawn) / 10_000, polygons["area_ha"], rtol=0.02)


def test_the_layer_and_the_table_agree():
    layer = pyogrio.read_dataframe(SHAPES / "municipalities.fgb.zip", read_geometry=False)
    pd.testing.assert_frame_equal(layer.rename(columns={"code": "id"}), mesh.municipalities())


def test_neighbours_are_mutual_and_touch():
    pairs = mesh.neighbours()
    assert set(map(tuple, pairs.to_numpy())) == set(map(tuple, pairs.to_numpy()[:, ::-1]))
    undrawn = pairs.isin(list(mesh.UNDRAWN)).any(axis=1)
    assert set(pairs["id"][undrawn]) == {"5101837", "5106240", "5107925"}
    pairs, shapes = pairs[~undrawn], mesh.polygons().set_index("id").geometry
    assert set(shapes.index) - set(pairs["id"]) == {"2605459", "3520400"}  # Noronha, Ilhabela
    assert pairs["neighbour"][pairs["id"] == "3500600"].tolist() == ["3550407"]  # an enclave
    first, second = (shapes[pairs[column]].to_numpy() for column in pairs)
    assert shapely.intersects(first, second).all()


def test_polygons_by_id_leave_the_cache_untouched():
    chosen = mesh.polygons({"3550308", "2312908", "Vila Nova"})
    assert chosen["name"].tolist() == ["Sobral", "São Paulo"]
    assert chosen.geometry[1].contains(shapely.Point(-46.634, -23.550))  # Praça da Sé
    for table in (mesh.polygons(), mesh.municipalities()):
        table.loc[0, "name"] = "changed"
    assert "changed" not in {*mesh.polygons()["name"], *mesh.municipalities()["name"]}


def test_names_need_no_geopandas():
    script = (
        "import sys; from popgeo.read.places import mesh; "
        "mesh.municipalities(); mesh.neighbours(); "
        "sys.exit('geopandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 0


def test_the_bundle_is_small():
    assert sum(path.stat().st_size for path in SHAPES.iterdir()) < 6_000_000
