"""One unstyled layer in a GeoPackage of its own: downloaded polygons, or faulty geometries."""

from pathlib import Path

import geopandas as gpd

# QGIS 3.22 warns of version 1.4, which is GDAL's default.
DATASET_OPTIONS = {"VERSION": "1.3"}


def write_plain_layer(frame: gpd.GeoDataFrame, path: Path, name: str) -> None:
    frame.to_file(path, layer=name, driver="GPKG", index=False, dataset_options=DATASET_OPTIONS)


def quoted(name: str) -> str:
    """A name for SQL or a QGIS expression, whatever it holds."""
    return '"' + name.replace('"', '""') + '"'
