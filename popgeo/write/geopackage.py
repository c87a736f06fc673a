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

from popgeo.results import Results
from popgeo.text import Language
from popgeo.write.gis_layers import (
    END,
    START,
    GisLayer,
    calendar_year,
    map_layers,
    table_layers,
    translated,
)
from popgeo.write.qgis_style import qml
from popgeo.write.sqlite_tables import create_table, quoted, register, register_view

# QGIS 3.22 warns of version 1.4, which is GDAL's default.
_DATASET_OPTIONS = {"VERSION": "1.3"}
_GEOMETRY = "geom"


def write_geopackage(results: Results, path: Path) -> None:
    """Write to a path that does not exist yet. A failure to write is an `OSError`."""
    if path.exists():  # GDAL would add to it, or drop its layers if it is locked
        raise FileExistsError(path)
    maps, tables = list(map_layers(results)), list(table_layers(results))
    try:
        for layer in maps:
            if not layer.of:
                _write_map(results, layer, path)
        styles = _styles([*maps, *tables], results.language)
        _write(styles, path, "layer_styles", {"FID": "id"})
        with closing(sqlite3.connect(path)) as database, database:
            # Nobody has the file yet, and a failed run discards it.
            database.executescript("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF")
            for layer in maps:
                if layer.of:
                    _write_years(results, layer, database)
            for layer in tables:
                _write_table(layer, layer.name, database, results.language)
                register(database, layer.name, layer.description)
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
        dataset_options=_DATASET_OPTIONS,
        layer_options=options,
    )


def _write_map(results: Results, layer: GisLayer, path: Path) -> None:
    rows = _in_language(layer.rows, results.language).astype(dict.fromkeys(layer.whole, "Int64"))
    geometry = results.layers[layer.name].features.geometry.reset_index(drop=True)
    options = {"GEOMETRY_NAME": _GEOMETRY, "DESCRIPTION": layer.description}
    _write(gpd.GeoDataFrame(rows, geometry=geometry), path, layer.name, options, "MultiPolygon")


def _write_table(
    layer: GisLayer, name: str, database: sqlite3.Connection, language: Language
) -> None:
    create_table(
        database, name, _in_language(layer.rows, language), dict.fromkeys(layer.whole, "INTEGER")
    )


def _write_years(results: Results, layer: GisLayer, database: sqlite3.Connection) -> None:
    """A view that joins each year's numbers to the polygons, so that those are stored once.

    Its tables stay unregistered, and so out of the list of layers. The dates have their own
    because GDAL knows no type for a column that a view computes.
    """
    assert layer.years is not None
    values, dates = f"{layer.name}_values", f"{layer.name}_dates"
    _write_table(layer, values, database, results.language)
    database.execute(f"CREATE INDEX {values}_year ON {values} (year)")
    database.execute(f"CREATE TABLE {dates} (year INTEGER PRIMARY KEY, {START} DATE, {END} DATE)")
    calendar = {int(year): f"{calendar_year(results, year):04d}" for year in layer.years}
    days = [(year, f"{shown}-01-01", f"{shown}-12-31") for year, shown in calendar.items()]
    database.executemany(f"INSERT INTO {dates} VALUES (?, ?, ?)", days)
    numbers = ", ".join(f"v.{quoted(view.column)} AS {quoted(view.column)}" for view in layer.views)
    database.execute(
        f"CREATE VIEW {layer.name} AS SELECT v.fid AS fid, u.{_GEOMETRY} AS {_GEOMETRY}, "
        f"u.id AS id, u.name AS name, v.year AS year, d.{START} AS {START}, d.{END} AS {END}, "
        f"{numbers} "
        f"FROM {dates} d CROSS JOIN {values} v ON v.year = d.year "
        f"CROSS JOIN {layer.of} u ON u.fid = v.unit"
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
