"""One unstyled layer in a GeoPackage of its own: downloaded polygons, or faulty geometries."""

from pathlib import Path

import geopandas as gpd


def write_plain_layer(frame: gpd.GeoDataFrame, path: Path, name: str) -> None:
    # QGIS 3.22 warns of anything newer than GeoPackage 1.3.
    frame.to_file(path, layer=name, driver="GPKG", index=False, dataset_options={"VERSION": "1.3"})
