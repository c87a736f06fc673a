"""Requests to IBGE's service of aggregates, and the meaning of its replies."""

import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from popgeo.read.ibge.client import Client, TooManyValues, unexpected

_SYMBOLS = {"-": 0.0, "...": math.nan, "..": math.nan, "X": math.nan}
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, RecursionError)


@dataclass(frozen=True)
class Aggregate:
    """One of SIDRA's tables."""

    number: int
    variable: str
    columns: Mapping[str, str]  # by the categories of `by`, joined with spaces
    classification: str = ""
    years: tuple[int, ...] = ()  # when empty, the service is asked for them
    by: tuple[str, ...] = ("1",)  # the ids of classifications: here, into urban and rural
    part: str = ""  # where a table is asked for in several parts


CENSUSES = Aggregate(
    202,
    "93",
    {"0": "total", "1": "urban", "2": "rural"},
    "1[0,1,2]|2[0]",
    (1970, 1980, 1991, 2000, 2010),
)
CENSUS_2022 = Aggregate(
    9923, "93", {"6795": "total", "1": "urban", "2": "rural"}, "1[6795,1,2]", (2022,)
)
ESTIMATES = Aggregate(6579, "9324", {"": "population"})
HOUSEHOLDS = Aggregate(
    4711,
    "617",
    {"59998": "households", "60003": "occasional", "60002": "vacant"},
    "3[59998,60002,60003]",
    (2022,),
    by=("3",),
)
# From "0 a 4 anos" to "100 anos ou mais".
_AGE_GROUPS = [93070, *range(93084, 93099), 49108, 49109, 60040, 60041, 6653]
# A sex at a time: Minas Gerais is then under the service's limit of values.
AGES = [
    Aggregate(
        9606,
        "93",
        {f"{category} {group}": str(5 * at) for at, group in enumerate(_AGE_GROUPS)},
        f"2[{category}]|287[{','.join(map(str, _AGE_GROUPS))}]|86[95251]",
        (2010, 2022),
        by=("2", "287"),
        part=sex,
    )
    for category, sex in (("4", "male"), ("5", "female"))
]


def download(table: Aggregate, state: str, client: Client) -> list[str]:
    """The replies that together hold every year of a state's municipalities."""
    years = table.years or _years(client.get(f"agregados/{table.number}/periodos", _years))
    return _download_years(table, state, years, client)


def parse(table: Aggregate, state: str, replies: Sequence[str]) -> pd.DataFrame:
    """A row for each `id` and `year`, with its `name` and the table's columns."""
    try:
        values = pd.DataFrame(
            [row for reply in replies for row in _rows(table, json.loads(reply))],
            columns=["id", "name", "year", "column", "people"],
        )
        wide = values.pivot(index=["id", "name", "year"], columns="column", values="people")
        frame = wide[list(table.columns.values())].reset_index().rename_axis(columns=None)
    except _MALFORMED:
        raise unexpected() from None
    cells = frame["id"].nunique() * frame["year"].nunique() * len(table.columns)
    has_people = (wide[next(iter(table.columns.values()))] > 0).any()
    if (
        len(values) != cells
        or not has_people
        or not frame["id"].str.fullmatch(rf"{state}\d{{5}}").all()
    ):
        raise unexpected()
    return frame.assign(part=table.part) if table.part else frame


def _download_years(
    table: Aggregate, state: str, years: Sequence[int], client: Client
) -> list[str]:
    def check(reply: str) -> None:
        if set(parse(table, state, [reply])["year"]) != set(years):
            raise unexpected()

    path = (
        f"agregados/{table.number}/periodos/{'|'.join(map(str, years))}"
        f"/variaveis/{table.variable}?localidades=N6[N3[{state}]]"
    )
    if table.classification:
        path += f"&classificacao={table.classification}"
    try:
        return [client.get(path, check, can_split=len(years) > 1)]
    except TooManyValues:
        if len(years) == 1:
            raise
    half = len(years) // 2
    parts = (years[:half], years[half:])
    return [reply for part in parts for reply in _download_years(table, state, part, client)]


def _years(reply: str) -> list[int]:
    try:
        years = sorted({int(period["id"]) for period in json.loads(reply)})
    except _MALFORMED:
        raise unexpected() from None
    if not years:
        raise unexpected()
    return years


def _rows(table: Aggregate, variables: Any) -> list[tuple[str, str, int, str, float]]:
    (variable,) = (one for one in variables if str(one["id"]) == table.variable)
    rows = []
    for result in variable["resultados"]:
        column = table.columns[_categories(table, result)]
        for series in result["series"]:
            place = series["localidade"]
            rows += [
                (str(place["id"]), str(place["nome"]), int(year), column, _people(value))
                for year, value in series["serie"].items()
            ]
    return rows


def _categories(table: Aggregate, result: Any) -> str:
    given = {str(one["id"]): one["categoria"] for one in result["classificacoes"]}
    return " ".join(",".join(given[one]) for one in table.by if one in given)


def _people(value: object) -> float:
    if value is None:
        return math.nan
    text = str(value)
    return float(text) if text.isdecimal() else _SYMBOLS[text]
