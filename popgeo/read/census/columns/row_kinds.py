"""What part of the people each row of a long table counts."""

import numpy as np
import pandas as pd

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.model.arrays import Integers
from popgeo.read.census.columns.categories import (
    best_variables,
    category_meaning,
    is_whole,
)
from popgeo.read.census.columns.places import Naming
from popgeo.read.tables.cells import rough_numbers
from popgeo.read.tables.headers import CATEGORIES, Meaning, with_sexes_settled
from popgeo.read.tables.table import Column, Table


def row_kinds(
    table: Table,
    naming: Naming,
    counts: dict[Column, Meaning],
    of_row: Integers,
    log: Log,
    *,
    of_people: bool,
) -> tuple[list[Meaning], Integers]:
    """What the rows' categories mean, and which of those meanings each row has."""
    kinds, row_kind = [Meaning()], np.zeros(len(table.rows), dtype=np.int64)
    others = [c for c in table.columns if c.role is None and c not in (*counts, *naming.columns)]
    breakdowns = [column for column in others if _has_total_everywhere(column, of_row)]
    for column in [*table.having(*CATEGORIES), *breakdowns]:
        which, texts = column.distinct
        own = _categories(column.role or "breakdown", list(texts), of_people, log, table.where)
        if skipped := [
            text or "—" for text, meaning in zip(texts, own, strict=True) if meaning.unknown
        ]:
            _report_categories(table, column, skipped, list(counts)[-1], log)
        row_kind, pairs = pd.factorize(row_kind * len(texts) + which)
        kinds = [kinds[pair // len(texts)] | own[pair % len(texts)] for pair in pairs]
    return kinds, row_kind


def _has_total_everywhere(column: Column, of_row: Integers) -> bool:
    if column.is_numeric:
        return False
    which, texts = column.distinct
    whole = np.array([len(texts) <= 500 and is_whole(text) for text in texts])[which]
    return bool(whole.any()) and len(np.unique(of_row[whole])) == of_row.max() + 1


def _categories(
    role: str, texts: list[str], of_people: bool, log: Log, where: str
) -> list[Meaning]:
    if not of_people and role in ("variable", "unit"):
        return [Meaning()] * len(texts)
    meanings = [category_meaning(role, text) for text in texts]
    if role == "variable":
        best = best_variables(texts, log, where)
        return [
            m if t in best else Meaning(unknown=(t,)) for t, m in zip(texts, meanings, strict=True)
        ]
    if any(map(is_whole, texts)) or (role in ("sex", "age") and any(texts)):
        meanings = [
            m if t else Meaning(unknown=("",)) for t, m in zip(texts, meanings, strict=True)
        ]
    return with_sexes_settled(meanings)


def _report_categories(
    table: Table, column: Column, skipped: list[str], counts: Column, log: Log
) -> None:
    if len(skipped) == len(column.distinct[1]):
        raise InputError(
            '{where}: the column "{column}" has only parts of the population: {names}. '
            'Download the table with the category "Total".',
            where=table.where,
            column=column.title,
            names=listing(skipped),
        )
    is_routine = any(map(is_whole, column.distinct[1])) or column.role == "variable"
    report = log.remark if is_routine and not column.stated else log.warn
    which, texts = column.distinct
    sums = np.bincount(which, np.nan_to_num(rough_numbers(counts.cells)))
    people = dict(zip((text or "—" for text in texts), sums, strict=True))
    report(
        Text(
            '{where}: rows were skipped where "{column}" is: {names}.',
            where=table.file,
            column=column.title,
            names=listing(
                Text("{name} ({people:,.0f})", name=n, people=people[n]) for n in skipped
            ),
        )
    )
