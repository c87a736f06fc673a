"""results.gpkg: the map layers with their styles, the years for a time slider, and the tables."""

import sqlite3
from collections.abc import Sequence
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError, FeatureError

from popgeo.language.text import Language
from popgeo.model.results import Results
from popgeo.write.gis.layers import (
    END,
    START,
    GisLayer,
    gis_layers,
    translated,
    values_table,
)
from popgeo.write.gis.plain_layer import DATASET_OPTIONS
from popgeo.write.gis.style import qml

_GEOMETRY = "geom"
# The file is new, and is flushed once when it is whole: no layer need wait for the disk.
_NO_WAITING = {"OGR_SQLITE_SYNCHRONOUS": "OFF", "OGR_SQLITE_JOURNAL": "MEMORY"}


def write_geopackage(results: Results, path: Path) -> None:
    """Write to a path that does not exist yet. A failure to write is an `OSError`."""
    if path.exists():  # GDAL would add to it, or drop its layers if it is locked
        raise FileExistsError(path)
    maps, plain = gis_layers(results)
    values = {layer.name: values_table(layer, results.language) for layer in maps if layer.of}
    tables = [*plain, *values.values()]
    earlier = {option: pyogrio.get_gdal_config_option(option) for option in _NO_WAITING}
    pyogrio.set_gdal_config_options(_NO_WAITING)
    try:
        for layer in maps:
            if not layer.of:
                _write_map(layer, path, results.language)
        for layer in tables:
            _write_table(layer, path, results.language)
        _write(_styles([*maps, *tables], results.language), path, "layer_styles", {"FID": "id"})
        with closing(sqlite3.connect(path)) as database, database:
            for layer in maps:
                if layer.of:
                    _join_years(layer, values[layer.name], database)
    except (DataSourceError, DataLayerError, FeatureError, sqlite3.OperationalError) as error:
        raise OSError(str(error)) from error
    finally:
        pyogrio.set_gdal_config_options(earlier)


def _write(
    frame: pd.DataFrame,
    path: Path,
    name: str,
    options: dict[str, str],
    geometry_type: str | None = None,
) -> None:
    pyogrio.write_dataframe(
        frame,
        path,
        layer=name,
        driver="GPKG",
        geometry_type=geometry_type,
        promote_to_multi=True,
        dataset_options=DATASET_OPTIONS,
        layer_options=options,
    )


def _write_map(layer: GisLayer, path: Path, language: Language) -> None:
    rows = gpd.GeoDataFrame(_stored(layer, language), geometry=layer.geometry)
    options = {"GEOMETRY_NAME": _GEOMETRY, "DESCRIPTION": layer.description}
    _write(rows, path, layer.name, options, "MultiPolygon")


def _write_table(layer: GisLayer, path: Path, language: Language) -> None:
    """From arrays, since pandas has no type for a day."""
    columns, gaps = [], []
    for key, values in _stored(layer, language).items():
        is_missing = values.isna().to_numpy()
        gaps.append(is_missing if is_missing.any() else None)  # a mask is read cell by cell
        if values.dtype == "Int64":
            columns.append(values.to_numpy("int64", na_value=0))
        else:
            columns.append(values.to_numpy("datetime64[D]" if key in (START, END) else None))
    pyogrio.raw.write(
        path,
        None,
        columns,
        layer.rows.columns,
        gaps,
        layer=layer.name,
        driver="GPKG",
        dataset_options=DATASET_OPTIONS,
        layer_options={"DESCRIPTION": layer.description},
    )


def _join_years(layer: GisLayer, values: GisLayer, database: sqlite3.Connection) -> None:
    """A view that gives each year's numbers their polygons, which are thus stored once."""
    numbers = ", ".join(f"v.{key} AS {key}" for key in values.rows.columns.drop("unit"))
    database.execute(
        f"CREATE VIEW {layer.name} AS SELECT v.fid AS fid, u.{_GEOMETRY} AS {_GEOMETRY}, "
        f"u.id AS id, u.name AS name, {numbers} "
        f"FROM {values.name} v CROSS JOIN {layer.of} u ON u.fid = v.unit"
    )
    # GDAL has no call that declares a view as a layer.
    database.execute(
        "INSERT INTO gpkg_contents SELECT ?, data_type, ?, ?, last_change, min_x, min_y, "
        "max_x, max_y, srs_id FROM gpkg_contents WHERE table_name = ?",
        (layer.name, layer.name, layer.description, layer.of),
    )
    database.execute(
        "INSERT INTO gpkg_geometry_columns SELECT ?, column_name, geometry_type_name, srs_id, z, m "
        "FROM gpkg_geometry_columns WHERE table_name = ?",
        (layer.name, layer.of),
    )


def _styles(layers: Sequence[GisLayer], language: Language) -> pd.DataFrame:
    now = datetime.now(UTC).replace(microsecond=0)
    return pd.DataFrame(
        {
            # QGIS ignores a style whose catalog or schema is NULL.
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": layer.name,
            "f_geometry_column": "" if layer.crs is None else _GEOMETRY,
            "styleName": view.title if view else layer.title,
            "styleQML": qml(layer, view, language),
            "styleSLD": "",
            "useAsDefault": number == 0,
            "description": layer.description,
            "owner": "",
            "ui": "",
            "update_time": now,
        }
        for layer in layers
        for number, view in enumerate(layer.views or [None])
    )


def _stored(layer: GisLayer, language: Language) -> pd.DataFrame:
    rows = layer.rows.astype(dict.fromkeys(layer.whole, "Int64"))
    for key, values in layer.rows.items():
        if values.dtype == object:
            rows[key] = pd.Series(translated(values, language), dtype=object)
    return rows
