"""Whether a file that is about to be replaced holds somebody's work, and where to keep it."""

import os
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from itertools import count
from pathlib import Path

from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.model.addresses import sqlite_address
from popgeo.write.folder.run_record import sha256
from popgeo.write.gis.plain_layer import quoted

_FIELDS = "SELECT table_name, name FROM gpkg_contents, pragma_table_info(table_name)"


def holds_more(earlier: Path, fresh: Path) -> bool:
    """Whether a GeoPackage has a layer or field that the fresh one lacks.

    QGIS adds layers to such a file, so its users do not expect -o to empty it.
    """
    if fresh.suffix.lower() != ".gpkg" or not earlier.stat().st_size:
        return False
    try:
        return not set(_rows(earlier, _FIELDS)) <= set(_rows(fresh, _FIELDS))
    except sqlite3.Error:
        return True


def differs(earlier: Path, fresh: Path) -> bool:
    """A GeoPackage is compared by its rows, since it records when it was written."""
    if fresh.suffix.lower() != ".gpkg":
        return sha256(earlier) != sha256(fresh)
    queries = {f"SELECT * FROM {quoted(str(layer))}" for layer, _ in _rows(fresh, _FIELDS)}
    try:
        return holds_more(earlier, fresh) or any(
            _rows(earlier, query) != _rows(fresh, query) for query in queries
        )
    except sqlite3.Error:
        return True


def free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.kept-{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def announce_kept(paths: Iterable[Path], log: Log) -> None:
    if names := [str(path) for path in paths]:
        log.warn(
            "Files that may hold your own work were in the way, and were kept under new names: "
            "{files}.",
            files=listing(names),
        )


def _rows(database: Path, query: str) -> list[tuple[object, ...]]:
    address = sqlite_address(database.absolute(), "immutable=1")  # reading changes nothing
    with closing(sqlite3.connect(address, uri=True)) as connection:
        return connection.execute(query).fetchall()
