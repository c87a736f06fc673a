"""Naming the columns that look like people and were not read."""

from collections.abc import Collection, Mapping

import numpy as np

from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.read.census.columns.by_content import may_be_people
from popgeo.read.census.columns.counts import column_meaning
from popgeo.read.tables.cells import rough_numbers
from popgeo.read.tables.headers import Meaning
from popgeo.read.tables.table import Column, Table

_SAMPLE = 200
_NEAR = np.log(1.4)
_MOSTLY = 0.8


def warn_of_columns(
    table: Table, counts: Mapping[Column, Meaning], used: Collection[Column], log: Log
) -> None:
    stated = {(m.year, m.situation) for column, m in counts.items() if column.stated}
    years = {meaning.year for meaning in counts.values()}
    lost = []
    for column in (c for c in table.columns if c not in used and c.role is None and c.is_numeric):
        meaning = column_meaning(column)
        is_said = meaning.people or meaning.year not in {None, *years}
        is_replaced = (meaning.year, meaning.situation) in stated and meaning.is_count
        is_part = len(column.levels) > 1 and meaning.year in years  # one of SIDRA's categories
        if meaning.ratio or is_replaced or is_part:
            continue
        if is_said or (not meaning.is_count and _is_like(column, counts)):
            lost.append(column)
    if lost:
        year = column_meaning(lost[0]).year
        log.warn(
            "{where}: these columns look like people, but were not read: {columns}. To read one, "
            'head it with its year alone, as in "2010".{cure}',
            where=table.where,
            columns=listing(
                Text(
                    '"{name}" ({people:,.0f})',
                    name=table.heading(column),
                    people=np.nansum(rough_numbers(column.cells)),
                )
                for column in lost
            ),
            cure=table.cure({f"total_{year}": lost[0]}) if year not in {None, *years} else "",
        )


def _is_like(column: Column, counts: Collection[Column]) -> bool:
    """Another census is near one that was read, in most rows."""
    if not may_be_people(column):
        return False
    own, *read = (np.log(rough_numbers(c.cells[:_SAMPLE]).clip(min=1)) for c in (column, *counts))
    return any(np.mean(np.abs(own - other) < _NEAR) >= _MOSTLY for other in read)
