import sqlite3
from contextlib import closing

import geopandas as gpd
import shapely

from popgeo.language.log import Log
from popgeo.read.gis import gdal


def test_a_layer_that_states_too_few_features_is_read_whole(tmp_path):
    path = tmp_path / "zones.gpkg"
    gpd.GeoDataFrame(geometry=[shapely.box(n, 0, n + 1, 1) for n in range(5)], crs=4674).to_file(
        path
    )
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE gpkg_ogr_contents SET feature_count = 2")
    assert len(gdal.read(path, "zones.gpkg", Log())) == 5
