"""The 2022 census's aggregates, whose columns IBGE heads with codes."""

from dataclasses import replace

import numpy as np

from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.read.tables.table import Table

_YEAR = 2022
_VARIABLES = {
    "v0001": "População",
    "v01006": "População",
    "v0007": "Domicílios ocupados",
    "v0008": "Domicílios de uso ocasional",
    "v0009": "Domicílios vagos",
}
_PLACE_CODES = {"cd_mun", "cd_dist", "cd_subdist", "cd_bairro", "cd_setor", "cd_uf"}


def with_codes_spelled(table: Table, log: Log) -> Table:
    coded = [c for c in table.columns if c.title.lower() in _VARIABLES and not c.stated]
    if not coded or not any(column.title.lower() in _PLACE_CODES for column in table.columns):
        return table
    log.remark(
        "{where}: read as IBGE's aggregates of the {year} census: {columns}.",
        where=table.where,
        year=_YEAR,
        columns=listing(f"{c.title} = {_VARIABLES[c.title.lower()]}" for c in coded),
    )
    columns = [
        replace(column, spelled=_VARIABLES[column.title.lower()]) if column in coded else column
        for column in table.columns
        if column.role != "situation"  # of a whole tract, and no part of its people
    ]
    is_dated = table.year is not None or table.first("year")
    return replace(table, columns=columns, year=table.year if is_dated else _YEAR)


def with_tracts_added(table: Table, log: Log) -> Table:
    """The file of census tracts, added up into the sectors that one of its columns names."""
    sector, counts = table.first("sector"), [c for c in table.columns if c.spelled]
    tracts = table.named("CD_SETOR")
    if not sector or not counts or tracts in ([], [sector]) or table.first("year"):
        return table
    which, names = sector.distinct
    values = table.numbers(counts, "people").values.reshape(len(counts), -1)
    is_named = ~np.isin(names, ["", "."])
    if hidden := int(np.isnan(values[:, is_named[which]]).any(axis=0).sum()):
        log.warn(
            "{where}: IBGE withholds figures of {count:,} small tracts, so their sectors' sums are "
            "a little short.",
            where=table.where,
            count=hidden,
        )
    sums = [np.bincount(which, np.nan_to_num(own), len(names)) for own in values]
    if not is_named.all():
        log.warn(
            '{where}: tracts with no "{column}" were left out; their {count} is {people:,.0f}.',
            where=table.where,
            column=sector.title,
            count=counts[0].title,
            people=sums[0][~is_named].sum(),
        )
    columns = [replace(c, cells=v) for c, v in zip([sector, *counts], [names, *sums], strict=True)]
    first = np.unique(which, return_index=True)[1]
    return replace(table, columns=columns, rows=table.rows[first]).take(is_named)
