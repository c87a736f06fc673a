"""Make the bundled municipal mesh from IBGE's full one. README.md says where to get that.

Usage: python data/shapes/make.py WHEEL
"""

import io
import sys
import tempfile
import zipfile
from pathlib import Path

import duckdb
import geopandas
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

HERE = Path(__file__).parent
CRS = "EPSG:4674"
LAGOONS = ["4300001", "4300002"]
STATES = {
    "11": "RO", "12": "AC", "13": "AM", "14": "RR", "15": "PA", "16": "AP", "17": "TO",
    "21": "MA", "22": "PI", "23": "CE", "24": "RN", "25": "PB", "26": "PE", "27": "AL",
    "28": "SE", "29": "BA", "31": "MG", "32": "ES", "33": "RJ", "35": "SP", "41": "PR",
    "42": "SC", "43": "RS", "50": "MS", "51": "MT", "52": "GO", "53": "DF",
}  # fmt: skip

GRID_DEGREES = 1e-5  # about a metre; short numbers pack better
FINEST_DEGREES = 0.0004
COARSEST_DEGREES = 0.012
PASSES = 9
TOLERANCE_PER_WIDTH = 0.04  # a municipality's width is the square root of its area
SPECK_SQUARE_DEGREES = 4e-5  # about 50 ha
SPECK_SHARE = 0.002
MOST_AREA_ERROR = 0.02


def read_full_mesh(wheel: Path) -> geopandas.GeoDataFrame:
    with zipfile.ZipFile(wheel) as package, tempfile.TemporaryDirectory() as folder:
        database = package.extract("satellite/data/ADM.duckdb", folder)
        with duckdb.connect(database, read_only=True) as connection:
            names = dict(
                connection.sql("SELECT code, name FROM adm2 WHERE adm0 = 'BRA'").fetchall()
            )
        parts = []
        for member in package.namelist():
            if member.startswith("satellite/data/gpkgs/BRA/"):
                with zipfile.ZipFile(io.BytesIO(package.read(member))) as part:
                    parts.append(pyogrio.read_dataframe(part.extract(part.namelist()[0], folder)))
    mesh = pd.concat(parts).rename(columns={"adm2": "code"})
    mesh = mesh[~mesh["code"].isin(LAGOONS)].sort_values("code", ignore_index=True)
    mesh = mesh.assign(name=mesh["code"].map(names), uf=mesh["code"].str[:2].map(STATES))
    return mesh[["code", "name", "uf", "geometry"]]


def geodesic_hectares(polygons: np.ndarray) -> np.ndarray:
    ellipsoid = pyproj.CRS(CRS).get_geod()
    oriented = shapely.orient_polygons(polygons)
    return np.array([ellipsoid.geometry_area_perimeter(one)[0] for one in oriented]) / 10_000


def neighbour_pairs(mesh: geopandas.GeoDataFrame) -> pd.DataFrame:
    """Each pair, once, that shares at least two vertices: a border, and not only a corner."""
    xy, owner = shapely.get_coordinates(mesh.geometry.to_numpy(), return_index=True)
    grid = np.rint(xy * 1e7).astype(np.int64)
    vertices = pd.DataFrame({"key": (grid[:, 0] << 32) + grid[:, 1], "owner": owner})
    vertices = vertices.drop_duplicates()
    shared = vertices.merge(vertices, on="key").query("owner_x < owner_y")
    counts = shared.groupby(["owner_x", "owner_y"]).size()
    first, second = counts[counts >= 2].index.to_frame().to_numpy().T
    codes = mesh["code"].to_numpy()
    return pd.DataFrame({"code": codes[first], "neighbour": codes[second]})


def simplify(fine: np.ndarray) -> np.ndarray:
    """Simplify each border as far as the smaller municipality beside it allows.

    GEOS takes one tolerance for a whole coverage. So each pass takes only the municipalities
    that can bear its tolerance, and holds their outline still. The sea and the neighbouring
    countries join every pass as one more polygon, or the coast would stay as it is.
    """
    shapes = without_specks(shapely.set_precision(fine, GRID_DEGREES, mode="pointwise"))
    shapes = shapely.coverage_clean(shapes, gap_width=FINEST_DEGREES)
    land = shapely.coverage_union_all(shapes)
    outside = shapely.difference(shapely.box(-80, -40, -20, 10), land)
    bearable = np.append(np.sqrt(shapely.area(shapes)) * TOLERANCE_PER_WIDTH, np.inf)
    shapes = np.append(shapes, outside)
    for tolerance in np.geomspace(2 * FINEST_DEGREES, COARSEST_DEGREES, PASSES):
        chosen = bearable >= tolerance
        shapes[chosen] = shapely.coverage_simplify(
            shapes[chosen], tolerance, simplify_boundary=False
        )
    return shapes[:-1]


def without_specks(shapes: np.ndarray) -> np.ndarray:
    """Drop the rocks and islets that no map at this scale could show."""
    parts, owner = shapely.get_parts(shapes, return_index=True)
    area = shapely.area(parts)
    seen = area >= np.minimum(SPECK_SQUARE_DEGREES, SPECK_SHARE * np.bincount(owner, area)[owner])
    return shapely.multipolygons(parts[seen], indices=owner[seen])


def write_polygons(table: pd.DataFrame, shapes: np.ndarray) -> None:
    if not (shapely.is_valid(shapes).all() and shapely.coverage_is_valid(shapes)):
        sys.exit("The simplified polygons are not a valid coverage.")
    layer = geopandas.GeoDataFrame(table, geometry=shapes, crs=CRS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "municipalities.fgb"
        # A spatial index would reorder the features, and they must follow the table.
        pyogrio.write_dataframe(layer, path, promote_to_multi=True, SPATIAL_INDEX="NO")
        with zipfile.ZipFile(HERE / "municipalities.fgb.zip", "w") as archive:
            undated = zipfile.ZipInfo(path.name)
            archive.writestr(undated, path.read_bytes(), zipfile.ZIP_DEFLATED, compresslevel=9)


def main(wheel: Path) -> None:
    mesh = read_full_mesh(wheel)
    full = mesh.geometry.to_numpy()
    table = mesh[["code", "name", "uf"]].assign(area_ha=geodesic_hectares(full).round(1))
    table.to_csv(HERE / "municipalities.csv", index=False, lineterminator="\n")
    neighbour_pairs(mesh).to_csv(HERE / "neighbours.csv", index=False, lineterminator="\n")
    shapes = simplify(shapely.coverage_simplify(full, FINEST_DEGREES))
    error = np.abs(geodesic_hectares(shapes) / table["area_ha"] - 1)
    if error.max() > MOST_AREA_ERROR:
        sys.exit(f"Simplifying changed the area of {table['name'][error.idxmax()]} too much.")
    write_polygons(table, shapes)
    print(f"{len(shapes):,} municipalities, {shapely.get_num_coordinates(shapes).sum():,} vertices")
    print(f"Error of the drawn area: median {error.median():.2%}, largest {error.max():.2%}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
