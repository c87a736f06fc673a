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
    map_layers,
    table_layers,
    translated,
    values_table,
)
from popgeo.write.gis.plain_layer import DATASET_OPTIONS
from popgeo.write.gis.sqlite_tables import create_table, register, register_view
from popgeo.write.gis.style import qml

_GEOMETRY = "geom"


def write_geopackage(results: Results, path: Path) -> None:
    """Write to a path that does not exist yet. A failure to write is an `OSError`."""
    if path.exists():  # GDAL would add to it, or drop its layers if it is locked
        raise FileExistsError(path)
    maps = list(map_layers(results))
    values = {layer.name: values_table(layer, results.language) for layer in maps if layer.of}
    tables = [*table_layers(results), *values.values()]
    try:
        for layer in maps:
            if not layer.of:
                _write_map(results, layer, path)
        styles = _styles([*maps, *tables], results.language)
        _write(styles, path, "layer_styles", {"FID": "id"})
        with closing(sqlite3.connect(path)) as database, database:
            # Nobody has the file yet, and a failed run discards it.
            database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
            for layer in tables:
                _write_table(layer, database, results.language)
            for layer in maps:
                if layer.of:
                    _join_years(layer, values[layer.name], database)
    except (DataSourceError, DataLayerError, FeatureError, sqlite3.OperationalError) as error:
        raise OSError(str(error)) from error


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


def _write_map(results: Results, layer: GisLayer, path: Path) -> None:
    rows = _in_language(layer.rows, results.language).astype(dict.fromkeys(layer.whole, "Int64"))
    geometry = results.layers[layer.name].features.geometry.reset_index(drop=True)
    options = {"GEOMETRY_NAME": _GEOMETRY, "DESCRIPTION": layer.description}
    _write(gpd.GeoDataFrame(rows, geometry=geometry), path, layer.name, options, "MultiPolygon")


def _write_table(layer: GisLayer, database: sqlite3.Connection, language: Language) -> None:
    types = dict.fromkeys(layer.whole, "INTEGER") | dict.fromkeys((START, END), "DATE")
    create_table(database, layer.name, _in_language(layer.rows, language), types)
    register(database, layer.name, layer.description)


def _join_years(layer: GisLayer, values: GisLayer, database: sqlite3.Connection) -> None:
    """A view that gives each year's numbers their polygons, which are thus stored once."""
    numbers = ", ".join(f"v.{key} AS {key}" for key in values.rows.columns.drop("unit"))
    database.execute(
        f"CREATE VIEW {layer.name} AS SELECT v.fid AS fid, u.{_GEOMETRY} AS {_GEOMETRY}, "
        f"u.id AS id, u.name AS name, {numbers} "
        f"FROM {values.name} v CROSS JOIN {layer.of} u ON u.fid = v.unit"
    )
    register_view(database, layer.name, layer.description, like=layer.of)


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


def _in_language(rows: pd.DataFrame, language: Language) -> pd.DataFrame:
    worded = {
        key: pd.Series(translated(values, language), dtype=object)
        for key, values in rows.items()
        if values.dtype == object
    }
    said = rows.copy(deep=False)
    for key, values in worded.items():
        said[key] = values
    return said
