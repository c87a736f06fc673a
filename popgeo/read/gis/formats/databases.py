"""GeoPackage, File Geodatabase and FlatGeobuf."""

import itertools
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from geopandas import GeoDataFrame

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.model.addresses import sqlite_address
from popgeo.read import size_limits
from popgeo.read.gis import common, gdal
from popgeo.read.gis.common import LayerFile

_GEODATABASE_FILE = re.compile(r"a[0-9a-f]{8}\.gdb(table|tablx|indexes)|gdb", re.IGNORECASE)
_SPATIAL_INDEX = re.compile(
    r'CREATE VIRTUAL TABLE ("[^"]+"|\'[^\']+\'|\w+) USING (rtree|fts\d)\s*\(', re.IGNORECASE
)
_STEPS_PER_TICK = 1_000_000
_MOST_VIEW_TICKS = 100
_MOST_FLATGEOBUF_HEADER_BYTES = 10 * 2**20


def read_database(file: LayerFile, log: Log) -> GeoDataFrame:
    with _opened(file) as path:
        return gdal.read_named_layer(path, file, log)


def database_layers(file: LayerFile) -> list[str]:
    with _opened(file) as path:
        return gdal.layer_names(path, file.where)


def read_flatgeobuf(file: LayerFile, log: Log) -> GeoDataFrame:
    with file.path.open("rb") as stream:
        header_bytes = int.from_bytes(stream.read(12)[8:], "little")
    # This also puts a zero byte ahead of any text that another driver could take for its own.
    if header_bytes > min(_MOST_FLATGEOBUF_HEADER_BYTES, file.path.stat().st_size - 12):
        raise common.damaged(file.where)
    with gdal.staged({"layer.fgb": file.path}) as folder:
        return gdal.read_named_layer(folder / "layer.fgb", file, log)


def geodatabase_files(folder: Path) -> list[Path]:
    return sorted(one for one in folder.iterdir() if _GEODATABASE_FILE.fullmatch(one.name))


def pending_edits(geopackage: Path) -> list[Path]:
    """The journal where the latest edits are while QGIS has the file open."""
    journal = geopackage.with_name(f"{geopackage.name}-wal")
    return [journal] if journal.is_file() and journal.stat().st_size else []


@contextmanager
def _opened(file: LayerFile) -> Iterator[Path]:
    if file.path.is_dir():
        name = "layer.gdb"
        files = {f"{name}/{one.name.lower()}": one for one in geodatabase_files(file.path)}
        for one in files.values():
            size_limits.check_file(one)
    else:
        name = "layer.gpkg"
        _check_geopackage(file)
        files = {name: file.path} | {f"{name}-wal": one for one in pending_edits(file.path)}
    with gdal.staged(files) as folder:
        yield folder / name


def _check_geopackage(file: LayerFile) -> None:
    """Try the file in plain SQLite, which has none of GDAL's ways out of it."""
    # Opened as immutable, it leaves no journal files beside the user's.
    mode = "mode=ro" if pending_edits(file.path) else "immutable=1"
    try:
        address = sqlite_address(file.path.resolve(), mode)
        with closing(sqlite3.connect(address, uri=True)) as database:
            database.execute("SELECT table_name FROM gpkg_contents LIMIT 1")
            stored_nowhere = (
                "SELECT lower(type), name, sql FROM sqlite_master "
                "WHERE sql NOT LIKE 'CREATE TABLE %' AND lower(type) IN ('table', 'view')"
            )
            for kind, name, sql in database.execute(stored_nowhere).fetchall():
                if kind == "view":
                    _check_view(database, name, file)
                elif not _SPATIAL_INDEX.match(sql):
                    raise common.points_outside(file.where, sql)
    except (sqlite3.Error, UnicodeError):
        raise common.damaged(file.where) from None


def _check_view(database: sqlite3.Connection, name: str, file: LayerFile) -> None:
    """Refuse a view that never ends, or calls a function that SQLite lacks."""
    ticks = itertools.count()
    database.set_progress_handler(lambda: next(ticks) > _MOST_VIEW_TICKS, _STEPS_PER_TICK)
    quoted = name.replace('"', '""')
    try:
        (rows,) = database.execute(f'SELECT count(*) FROM "{quoted}"').fetchone()
    except sqlite3.OperationalError:
        raise InputError(
            '{file}: "{view}" is a query that popgeo cannot run. Open the file in QGIS and export '
            "the layer to a new GeoPackage.",
            file=file.where,
            view=name,
        ) from None
    common.check_features(rows, file.where)
