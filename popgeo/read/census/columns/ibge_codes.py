"""The 2022 census's aggregates, whose columns IBGE heads with codes."""

from dataclasses import replace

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
