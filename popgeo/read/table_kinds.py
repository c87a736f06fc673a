"""Telling what a table is for, by its contents."""

from typing import Literal

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.model.study import TableSource
from popgeo.read.census.columns.counts import count_columns
from popgeo.read.census.populations import file_counts
from popgeo.read.census.reader import NEXT_CENSUS
from popgeo.read.land_use import is_land_use
from popgeo.read.places.lookups import committee_column, has_coordinates
from popgeo.read.places.row_places import COUNTRY, GROUP, STATE
from popgeo.read.tables.files import read_tables
from popgeo.read.tables.table import Table

TableKind = Literal["census", "land_use", "members", "seats", "estimates", "parent"]


def table_kind(source: TableSource) -> TableKind | None:
    """What a file's table seems to be; None if it is none of these, or cannot be read."""
    try:
        tables = read_tables(source, Log())
    except InputError:
        return None
    if any(map(is_land_use, tables)):
        return "land_use"
    if kind := _kind_of_counts(tables):
        return kind
    if any(map(has_coordinates, tables)):
        return "seats"
    return "members" if any(map(committee_column, tables)) else None


def _kind_of_counts(tables: list[Table]) -> TableKind | None:
    try:
        counts = file_counts(tables, "census", Log())
    except InputError:
        # A faulty census is still a census, and reading it will say what is wrong.
        is_faulty = any(count_columns(table, Log()) for table in tables)
        is_list = any(committee_column(t) or has_coordinates(t) for t in tables)
        return "census" if is_faulty and not is_list else None
    years = set(counts.cells["year"].unique().tolist())
    is_yearly = any({year + 1, year + 2} <= years for year in years)
    is_estimated = is_yearly or counts.cells["estimated"].all()
    is_future = max(years) >= NEXT_CENSUS
    if set(counts.of_place("kind")) <= {STATE, GROUP, COUNTRY} and (is_estimated or is_future):
        return "parent"
    if is_estimated:
        return "parent" if is_future else "estimates"
    return "census"
