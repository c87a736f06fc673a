"""Rows that add up other rows, whatever they are called."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.model.arrays import Floats, Integers, Mask
from popgeo.model.labels import fold
from popgeo.read.census.counts import ROUNDING, Counts
from popgeo.read.places.row_places import TOTAL
from popgeo.read.tables.table import Table

_MOST_SERIES = 6
_ROUNDED_FROM = 1000
# How many rows of the table would match as well by chance: to skip a row, and to speak of it.
_SURE, _WORTH_TELLING = 0.001, 0.2
_MOSTLY = 0.8
# A place's second census tells about a tenth as much as its first.
_SECOND_COUNT = 10
_MOST_LEVELS = 4


@dataclass(frozen=True)
class _Group:
    head: int
    members: Integers
    chance: float
    is_exact: bool  # it adds up in every year


def subtotal_rows(counts: Counts, is_level: Mask, log: Log) -> Mask:
    """The rows of a table to skip. `is_level` marks the places of the level that is read."""
    (table,) = counts.tables
    skipped = np.zeros(len(table.rows), dtype=bool)
    may_be_sum = is_level & ~counts.places["is_coded"].to_numpy()
    if not may_be_sum.any() or is_level.sum() < 2:
        return skipped
    cells, people, total = _in_order(counts, is_level)
    if _agrees(people, total):
        return skipped
    place, row = cells.groupby("entry")[["place", "row"]].first().to_numpy().T
    names = counts.places["name"].to_numpy()[place]
    sums = _named_as_their_group(table, row, people, names) & may_be_sum[place]
    if not _agrees(people[rest := ~sums], total):
        sums[rest] = _sums(
            people[rest], total, may_be_sum[place[rest]], names[rest], table.where, log
        )
    if sums.any():
        log.warn(
            "{where}: rows that add up others were skipped, so that nobody is counted twice: "
            "{names}.",
            where=table.where,
            names=counts.with_people(cells[sums[cells["entry"]]]),
        )
        skipped[cells["row"][sums[cells["entry"]]]] = True
    return skipped


def _in_order(counts: Counts, is_level: Mask) -> tuple[pd.DataFrame, Floats, Floats]:
    """Entries × the largest series, and the table's total of each. A name may be two entries."""
    every = counts.cells.assign(series=counts.series)
    cells = every[is_level[every["place"]]]
    entries = cells.groupby([cells["place"], cells.groupby(["place", "series"]).cumcount()])
    cells = cells.assign(entry=pd.factorize(entries["row"].transform("max"), sort=True)[0])
    largest = cells.groupby("series")["value"].sum().nlargest(_MOST_SERIES).index
    compared = cells[(column := largest.get_indexer(pd.Index(cells["series"]))) >= 0]
    people = np.zeros((int(cells["entry"].max()) + 1 if len(cells) else 0, len(largest)))
    people[compared["entry"], column[column >= 0]] = compared["value"].fillna(0)
    totals = every[counts.of_place("kind") == TOTAL].groupby("series")["value"].max()
    return cells, people, totals.reindex(largest).to_numpy(np.float64)


def _agrees(people: Floats, total: Floats) -> bool:
    return bool((np.abs(people.sum(axis=0) - total) <= ROUNDING).any())


def _named_as_their_group(table: Table, row: Integers, people: Floats, names: np.ndarray) -> Mask:
    """Wherever it stands, "Zona Norte" may add up the rows that another column puts in "Norte"."""
    sums = np.zeros(len(people), dtype=bool)
    for column in table.columns:
        if column.is_numeric or len(column.distinct[1]) > len(people) / 2 + 1:
            continue
        which, texts = column.distinct
        added = np.zeros((len(texts), people.shape[1]))
        np.add.at(added, group := which[row], people)
        is_equal = np.isin(people[:, 0], added[:, 0]) | (2 * people[:, 0] == added[group, 0])
        named = {fold(text): at for at, text in enumerate(texts) if text}
        for at in np.flatnonzero(is_equal & (people[:, 0] > 0)):
            said = names[at].split()
            keys = (fold("".join(part)) for part in (said, said[1:], said[:-1]))
            for own in (named[key] for key in keys if key in named):
                others = added[own] - people[at] * (group[at] == own)
                sums[at] |= (others == people[at]).all()
    return sums


def _sums(
    people: Floats, total: Floats, may_be_sum: Mask, names: np.ndarray, where: str, log: Log
) -> Mask:
    """Subtotals are taken out a level at a time, from the lowest."""
    sums, grouped = np.zeros((2, len(people)), dtype=bool)
    while True:
        left = np.flatnonzero(~sums)
        groups = max(
            (_groups(people, may_be_sum, order) for order in (left, left[::-1])),
            key=lambda found: sum(len(g.members) for g in found if len(g.members) > 1),
        )
        rest = np.setdiff1d(left, [group.head for group in groups])
        is_layout = _agrees(people[rest], total) or _is_layout(groups, len(left))
        sure = [g for g in groups if is_layout or _is_sure(g, sums, names)]
        if not sure:
            break
        for group in sure:
            sums[group.head], grouped[group.members] = True, True
            if not group.is_exact:
                _warn_inexact(
                    names[group.head], people[group.head], people[group.members], where, log
                )
        if _agrees(people[~sums], total):
            return sums
    summary, chance = _summary(people[left], may_be_sum[left])
    if summary.any() and (chance < _SURE or _agrees(people[left[~summary]], total)):
        sums[left[summary]] = True
        return sums
    doubtful = [
        Text(
            '"{name}" ({members})',
            name=names[g.head],
            members=listing(names[np.sort(g.members)], 3),
        )
        for g in groups
        if g.is_exact and g.chance < _WORTH_TELLING and 1 < len(g.members) < len(left) - 1
    ]
    if chance < _WORTH_TELLING:
        heads, members = listing(names[left[summary]], 3), listing(names[left[~summary]], 3)
        doubtful.append(Text('"{name}" ({members})', name=heads, members=members))
    if doubtful:
        log.warn(
            "{where}: these rows equal the sum of the ones next to them: {names}. If they are "
            "subtotals, remove them, or their people count twice.",
            where=where,
            names=listing(doubtful, most=5),
        )
    if sums.any() and np.isnan(total).all() and not (sums | grouped).all():
        log.warn(
            "{where}: these rows are in no subtotal, and were kept: {names}. If one is itself a "
            "subtotal, its rows do not add up to it, and their people count twice.",
            where=where,
            names=listing(names[~sums & ~grouped]),
        )
    return sums


def _summary(people: Floats, may_be_sum: Mask) -> tuple[Mask, float]:
    """Blocks of wider places above or below the rest, with as many people; and the odds of that."""
    running, everyone = people.cumsum(axis=0), people.sum(axis=0)
    for levels in range(_MOST_LEVELS, 1, -1) if len(people) else ():
        wanted = np.arange(1, levels)[:, None] * everyone / levels
        ends = np.searchsorted(running[:, 0], wanted[:, 0] - 0.5).clip(max=len(people) - 1)
        block = np.searchsorted(ends, np.arange(len(people)))
        second, longest = np.sort(sizes := np.bincount(block, minlength=levels))[-2:]
        summary = block != sizes.argmax()
        is_equal = (np.abs(running[ends] - wanted) <= 0.5).all()
        if is_equal and 1 < second < _MOSTLY * longest and may_be_sum[summary].all():
            return summary, _chance(_grain(people) * len(people) / everyone.clip(min=1))
    return np.zeros(len(people), dtype=bool), 1.0


def _grain(people: Floats) -> Integers:
    """Round numbers add up by chance far more often."""
    return np.asarray(np.gcd.reduce(people.round().astype(np.int64), axis=0).clip(min=1))


def _chance(odds: Floats) -> float:
    """Of a coincidence in all series, from its odds in each."""
    first, second = np.sort([*odds, np.inf])[:2]
    return float(first * min(1, _SECOND_COUNT * second))


def _warn_inexact(name: str, said: Floats, members: Floats, where: str, log: Log) -> None:
    added = members.sum(axis=0)
    worst = np.abs(added - said).argmax()
    log.warn(
        '{where}: the rows give {added:,.0f}, and "{name}" says {said:,.0f}. Look for a wrong '
        "number or a missing row.",
        where=where,
        added=added[worst],
        name=name,
        said=said[worst],
    )


def _is_layout(groups: list[_Group], entries: int) -> bool:
    """Whether the table is mostly made of groups, so that even round numbers are no chance."""
    several = [group for group in groups if len(group.members) > 1]
    is_shown = len(several) > 1 and any(group.is_exact for group in several)
    is_shown |= any(group.chance < _SURE for group in several)
    return bool(is_shown) and sum(len(group.members) + 1 for group in groups) >= _MOSTLY * entries


def _is_sure(group: _Group, sums: Mask, names: np.ndarray) -> bool:
    first, *_, last = sorted([group.head, *group.members])
    is_namesake = names[group.head] in names[group.members] and group.chance < _WORTH_TELLING
    is_expected = is_namesake or names[group.head] == "" or sums[first:last].any()
    is_no_chance = group.chance < _SURE or (group.is_exact and is_expected)
    return len(group.members) > 1 and bool(is_no_chance)


def _groups(every: Floats, may_be_sum: Mask, order: Integers) -> list[_Group]:
    """Each entry that adds up those that come next in `order`, in at least half of its counts."""
    people = every[order]
    running = np.vstack([np.zeros(people.shape[1]), people.cumsum(axis=0)])
    slack = np.where(people >= _ROUNDED_FROM, ROUNDING, 0) + 1e-6
    end, misses = np.zeros(len(order), dtype=np.int64), np.full(people.shape, np.inf)
    for series in range(people.shape[1]):
        wanted = (running[1:] + people - slack)[:, series]
        ends = np.searchsorted(running[:, series], wanted).clip(max=len(order))
        off = np.abs(running[ends] - running[1:] - people)
        off[(off > slack) | (people == 0)] = np.inf
        is_better = np.isfinite(off).sum(axis=1) > np.isfinite(misses).sum(axis=1)
        end[is_better], misses[is_better] = ends[is_better], off[is_better]
    agreeing, given = np.isfinite(misses).sum(axis=1), (people > 0).sum(axis=1)
    size = end - np.arange(len(order)) - 1
    is_head = may_be_sum[order] & (size > 0) & (2 * agreeing >= given)
    is_head &= (size > 1) | ((agreeing == given) & ~np.roll(is_head & (size > 1), -1))
    grain = _grain(people)
    groups, free = [], 0
    for at in np.flatnonzero(is_head):
        if at >= free:
            odds = np.maximum(grain, 2 * misses[at] + 1) * size[at] / people[at].clip(min=1)
            chance = len(order) * _chance(odds)
            free = end[at]
            groups.append(
                _Group(order[at], order[at + 1 : free], chance, agreeing[at] == given[at])
            )
    return groups
