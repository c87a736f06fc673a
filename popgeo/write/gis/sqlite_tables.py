"""Plain tables into a GeoPackage through SQLite, several times faster than through GDAL."""

import sqlite3
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from popgeo.model.arrays import Integers

# SQLite may be built to allow no more than 999 values in a statement.
_MOST_VALUES = 999
_MOST_ROWS = 200
_SQL_TYPES = {"b": "BOOLEAN", "i": "INTEGER", "u": "INTEGER", "f": "REAL"}


def quoted(name: str) -> str:
    """A name for SQL or a QGIS expression, whatever it holds."""
    return '"' + name.replace('"', '""') + '"'


def create_table(
    database: sqlite3.Connection, name: str, table: pd.DataFrame, types: Mapping[str, str]
) -> None:
    """Write a table with a `fid` that counts its rows. `types` overrides a column's SQL type."""
    declared = "".join(
        f", {quoted(str(column))} {types.get(str(column), _SQL_TYPES.get(dtype.kind, 'TEXT'))}"
        for column, dtype in table.dtypes.items()
    )
    database.execute(
        f"CREATE TABLE {quoted(name)} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL{declared})"
    )
    if len(table):
        _insert(database, name, table)


def register(database: sqlite3.Connection, name: str, description: str) -> None:
    database.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description) "
        "VALUES (?, 'attributes', ?, ?)",
        (name, name, description),
    )


def register_view(database: sqlite3.Connection, name: str, description: str, like: str) -> None:
    """Declare a view as a layer with the geometry, CRS and extent of the layer `like`."""
    database.execute(
        "INSERT INTO gpkg_contents SELECT ?, data_type, ?, ?, last_change, min_x, min_y, "
        "max_x, max_y, srs_id FROM gpkg_contents WHERE table_name = ?",
        (name, name, description, like),
    )
    database.execute(
        "INSERT INTO gpkg_geometry_columns SELECT ?, column_name, geometry_type_name, srs_id, z, m "
        "FROM gpkg_geometry_columns WHERE table_name = ?",
        (name, like),
    )


def _insert(database: sqlite3.Connection, name: str, table: pd.DataFrame) -> None:
    """Passing text to SQLite is the cost, so rows that share all their text go in one statement."""
    numeric = [str(column) for column, dtype in table.dtypes.items() if dtype.kind in _SQL_TYPES]
    worded = [str(column) for column in table.columns if column not in numeric]
    numbers = table[numeric].to_numpy(np.float64, na_value=np.nan)  # SQLite stores NaN as NULL
    words = [np.asarray(table[column].array, dtype=object) for column in worded]

    most_rows = (
        min(_MOST_ROWS, max(1, (_MOST_VALUES - len(worded)) // len(numeric))) if numeric else 1
    )
    starts = _run_starts(words, len(table), most_rows)
    lengths = np.diff(starts, append=len(table))
    heads = [
        np.where(pd.isna(column[starts]), np.array(None), column[starts]).tolist()
        for column in words
    ]

    def parameters(runs: range) -> Iterator[list[Any]]:
        for run in runs:
            rows = numbers[starts[run] : starts[run] + lengths[run]]
            yield [head[run] for head in heads] + rows.ravel().tolist()

    columns = ", ".join(map(quoted, worded + numeric))
    edges = [0, *(np.flatnonzero(np.diff(lengths)) + 1).tolist(), len(starts)]
    for first, last in pairwise(edges):
        values = _values(len(worded), len(numeric), int(lengths[first]))
        database.executemany(
            f"INSERT INTO {quoted(name)} ({columns}) {values}", parameters(range(first, last))
        )


def _run_starts(words: list[np.ndarray], rows: int, most_rows: int) -> Integers:
    changes = np.zeros(rows, dtype=bool)
    for column in words:
        changes[1:] |= column[1:] != column[:-1]
    position = np.arange(rows)
    into_run = position - np.maximum.accumulate(np.where(changes, position, 0))
    return np.flatnonzero(into_run % most_rows == 0)


def _values(words: int, numbers: int, rows: int) -> str:
    if rows == 1:
        return f"VALUES ({', '.join('?' * (words + numbers))})"
    row = f"({', '.join('?' * numbers)})"
    return f"SELECT {'?, ' * words}* FROM (VALUES {', '.join([row] * rows)})"
