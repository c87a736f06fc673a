"""Finding the tables in a sheet: titles, stacked headers, rows of data and notes."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.model.arrays import Integers, Mask, Objects
from popgeo.model.labels import fold, label
from popgeo.read.tables.cells import is_number, is_value
from popgeo.read.tables.headers import (
    SHORT_CENSUS_YEARS,
    SIDRA_TITLE,
    is_header_word,
    land_use_role,
    meaning_of,
    role_of,
    years_in,
)
from popgeo.read.tables.sheet import Sheet
from popgeo.read.tables.table import Column, Table

_SEARCHED_ROWS = 200
_DEEPEST_HEADER = 10
_NOTE = re.compile(
    r"(?i)```|#(?![nd])|\(?\*|\(\d{1,2}\) ?\D|(fontes?|sources?|notas?|notes?|obs\.?|observa\w+"
    r"|legenda|elabora\w+)\s*(\(?\d\)?\s*)?(:|$|[-–] )"
)
_LEGEND = re.compile(r"(?i)(notas?|notes?|legenda|legend)\W*")
_LONGEST_NAME = 60
_ROLES_OF_NAMES = (
    *("name", "code", "municipality", "district", "committee", "region", "state"),
    *("class", "use", "preset"),
)
_DECIMAL_COMMA = re.compile(r"(^|,)\d{1,3},\d\d?,")
_SOURCE = re.compile(r"(?i)(fontes?|sources?|notas?|notes?) ?:")
_RULE = re.compile("[-–—=_]+")


def find_tables(
    sheet: Sheet, stated: Collection[str], log: Log, *, by_shape: bool = False
) -> list[Table]:
    """The sheet's tables: one, or several under the same header. `stated` are known headers.

    `by_shape` finds a table whose header has no word that we know, or that has none.
    """
    filled = sheet.cells != ""
    rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    if not len(rows):
        return []
    known = {fold(header) for header in stated if not header.isdecimal()}
    grid = _Grid(
        sheet.cells[np.ix_(rows, columns)], lambda text: is_header_word(text) or fold(text) in known
    )
    after_gap = np.diff(sheet.rows[rows], prepend=0) > 1
    headers = grid.header_by_shape() if by_shape else grid.headers(after_gap)
    starts = [grid.titles_start(top, floor) for (top, _), floor in _with_floors(headers)]
    tables: list[Table] = []
    for (top, bottom), start, end in zip(headers, starts, [*starts[1:], len(rows)], strict=False):
        is_note = grid.notes(bottom, end, after_gap)
        body = bottom + np.flatnonzero(~is_note)
        if not len(body):
            continue
        if sheet.lengths is not None:
            last = columns[grid.filled[body].shape[1] - 1 - grid.filled[body, ::-1].argmax(axis=1)]
            _check_lengths(sheet, rows[top : max(bottom, top + 1)], rows[body], last, log)
        titles = grid.lines(range(start, top)) or (tables[-1].titles if tables else [])
        found = [
            Column(levels, grid.cells[body, position])
            for position, levels in enumerate(grid.levels(top, bottom))
            if levels or grid.filled[body, position].any()
        ]
        notes = grid.lines(bottom + np.flatnonzero(is_note))
        table = Table(sheet.file, found, sheet.rows[rows[body]], sheet.name, titles, notes)
        tables += _side_by_side(replace(table, has_commas=sheet.has_commas))
    return tables


def _with_floors(headers: list[tuple[int, int]]) -> list[tuple[tuple[int, int], int]]:
    floors = [0, *(bottom for _, bottom in headers)]
    return list(zip(headers, floors, strict=False))


def _check_lengths(
    sheet: Sheet, header: Integers, body: Integers, last_filled: Integers, log: Log
) -> None:
    """In a text file, a stray or missing separator moves values into the wrong column."""
    assert sheet.lengths is not None
    width, lengths = sheet.lengths[header].max(), sheet.lengths[body]
    named = np.flatnonzero((sheet.cells[header] != "").any(axis=0))[-1]
    long = (last_filled >= width) | ((lengths > width) & (lengths > lengths.min()))
    long |= (last_filled > named) & (lengths > np.median(lengths))
    if sheet.has_commas:  # every line may have a decimal comma, as in 87,5
        for at in np.flatnonzero(lengths > width):
            long[at] |= bool(_DECIMAL_COMMA.search(",".join(sheet.cells[body[at]])))
    if long.any():
        row = body[long.argmax()]
        raise InputError(
            '{where}, row {row}: there are more cells than headers: "{cells}". Put quotation marks '
            "around names and numbers that have the separator in them, or state `separator`.",
            where=sheet.where,
            row=int(sheet.rows[row]),
            cells=" | ".join(sheet.cells[row, : min(sheet.lengths[row], 12)]),
        )
    if (short := (lengths <= named) & (lengths > 1)).any():
        log.warn(
            "{where}: {count:,} of the rows, from row {row}, have fewer cells than the header. "
            "Their last columns were taken as empty; check that the file is whole.",
            where=sheet.where,
            count=int(short.sum()),
            row=int(sheet.rows[body[short.argmax()]]),
        )


def _is_year(text: str) -> bool:
    return bool(re.fullmatch(r"\d{4}([.,]0+)?\s*(\(\d{1,2}\)|\*+|[¹²³])?", text) and years_in(text))


def _heads_names(header: str) -> bool:
    role = role_of(header) or land_use_role(header) or ""
    return role.removesuffix("_code") in _ROLES_OF_NAMES


def _heads_rows(header: str) -> bool:
    return role_of(header) in (*_ROLES_OF_NAMES, "municipality_code", "year")


def _side_by_side(table: Table) -> list[Table]:
    """To save paper, a list goes on beside itself, with its places or years again."""
    first = table.columns[0]
    starts = [at for at, column in enumerate(table.columns) if column.levels == first.levels]
    is_label = first.levels and (_heads_names(first.levels[-1]) or first.role == "year")
    if not is_label or all((table.columns[at].cells == first.cells).all() for at in starts):
        return [table]
    blocks = [table.columns[start:end] for start, end in pairwise([*starts, len(table.columns)])]
    are_alike = len({tuple(column.levels for column in block) for block in blocks}) == 1
    has_values = all(any(not c.role and c.is_numeric for c in block) for block in blocks)
    if not (has_values or (are_alike and len(blocks[0]) > 1)):
        return [table]
    parts = [replace(table, columns=block) for block in blocks]
    return [part.take(np.any([c.cells != "" for c in part.columns], axis=0)) for part in parts]


class _Grid:
    """A sheet without its empty rows and columns."""

    def __init__(self, cells: Objects, is_word: Callable[[str], bool]) -> None:
        self.cells, self.is_word = cells, is_word
        self.filled: Mask = cells != ""
        self.counts = self.filled.sum(axis=1)

    def texts(self, row: int) -> list[str]:
        return [label(cell) for cell in self.cells[row]]

    def lines(self, rows: Collection[int]) -> list[str]:
        return [" - ".join(filter(None, self.texts(row))) for row in rows]

    def has_data(self, row: int) -> bool:
        texts = self.texts(row)
        values = {t for t in texts if is_value(t) and not _is_year(t) and t not in ("x", "X")}
        are_years = role_of(texts[0]) and len(values) > 1 and values <= set(SHORT_CENSUS_YEARS)
        return bool(values) and not are_years

    def is_header(self, row: int) -> bool:
        if self.counts[row] < min(2, self.counts.max()) or self.has_data(row):
            return False
        texts = [text for text in self.texts(row) if text]
        if _NOTE.match(texts[0]) and not all(map(self.is_word, texts[1:])):
            return False
        return any(map(self.is_word, texts)) or any(map(_is_year, texts[1:]))

    def is_preamble(self, row: int) -> bool:
        """A line such as `Ano;2010` above the real header."""
        if row + 1 == len(self.cells) or self.counts[row] > 3:
            return False
        texts = self.texts(row)
        if texts[0].endswith(":"):
            return True
        for below in range(row + 1, min(row + _DEEPEST_HEADER, len(self.cells))):
            lower = self.texts(below)
            if self.counts[below] > 2 or (self.counts[below] == 2 and self.is_header(below)):
                words = sum(self.is_word(text) or _is_year(text) for text in lower)
                is_wider = self.counts[below] > self.counts[row] and words > 1
                is_wider |= words > sum(self.is_word(text) or _is_year(text) for text in texts)
                starts_anew = texts[0] != "" and lower[0] not in ("", texts[0])
                return bool(
                    starts_anew and is_wider and self.is_header(below) and self.is_word(lower[0])
                )
        return False

    def headers(self, after_gap: Mask) -> list[tuple[int, int]]:
        """The first row of each header, and the row after its last."""
        searched = range(min(len(self.cells), _SEARCHED_ROWS))
        anchor = next((r for r in searched if self.is_header(r) and not self.is_preamble(r)), None)
        if anchor is None:
            return []
        found = [self.header_around(anchor)]
        column = int(self.filled[anchor].argmax())
        if not is_value(first := self.cells[anchor, column]):
            starts = self.cells[:, column] == first
            apart = np.flatnonzero(after_gap | np.roll(self.counts == 1, 1))
            starts[apart] |= np.array(
                [_heads_rows(label(c)) for c in self.cells[apart, column]], bool
            )
            for row in np.flatnonzero(starts).tolist():
                if row >= found[-1][1] and self.repeats(row, anchor):
                    found.append(self.header_around(row))
        return found

    def header_by_shape(self) -> list[tuple[int, int]]:
        searched = range(min(len(self.cells), _SEARCHED_ROWS))
        first = next((r for r in searched if self.counts[r] > 1 and self.has_data(r)), None)
        if first is None:
            return []
        if _heads_names(self.texts(first)[0]):  # and a mistyped year looks like data
            return [(first, first + 1)]
        return [(first - int(first > 0 and self.counts[first - 1] > 1), first)]

    def repeats(self, row: int, anchor: int) -> bool:
        texts = [text for text in self.texts(row) if text]
        same = self.texts(row) == self.texts(anchor)
        return same or (self.is_header(row) and all(_is_year(t) or self.is_word(t) for t in texts))

    def header_around(self, anchor: int) -> tuple[int, int]:
        top, bottom = anchor, anchor + 1
        while top and self.is_band(top - 1):
            top -= 1
        while bottom < min(len(self.cells), top + _DEEPEST_HEADER) and self.continues(bottom, top):
            bottom += 1
        return top, bottom

    def is_band(self, row: int) -> bool:
        """A lone year or situation that spans some columns, unlike a title."""
        if self.counts[row] != 1 or self.filled[row, 0]:
            return False
        text = self.lines([row])[0]
        return len(text) < 30 and meaning_of(text).is_count

    def continues(self, row: int, top: int) -> bool:
        if self.has_data(row):
            return False
        texts, above = self.texts(row), self.texts(row - 1)
        if not self.filled[top:row, 0].any():
            return not texts[0] or (self.is_word(texts[0]) and role_of(texts[0]) is not None)
        if texts[0] and texts[0] != above[0]:
            return False
        # An empty first cell in a row of data leaves its name or code in another.
        return not any(
            text and text != upper and _heads_names(upper) and role_of(text) not in ("name", "code")
            for text, upper in zip(texts, above, strict=True)
        )

    def levels(self, top: int, bottom: int) -> list[tuple[str, ...]]:
        """Each column's header, with merged cells carried across the columns that they span."""
        lines = [self.texts(row) for row in range(top, bottom)]
        own = self.filled[top:bottom]
        for depth, line in enumerate(lines[:-1]):
            for left, right in pairwise(range(len(line))):
                spans = own[depth + 1 :, right].any() and not own[: depth + 1, right].any()
                is_label = role_of(line[left]) and not any(
                    lower[left] not in ("", line[left]) for lower in lines[depth + 1 :]
                )
                if spans and not is_label:
                    line[right] = line[left]
        lines = lines or [[""] * self.cells.shape[1]]
        return [tuple(dict.fromkeys(filter(None, texts))) for texts in zip(*lines, strict=True)]

    def titles_start(self, top: int, floor: int) -> int:
        if not floor:
            return 0
        start = top
        while start > floor and self.counts[start - 1] == 1:
            text = self.lines([start - 1])[0]
            if _NOTE.match(text):
                break
            start -= 1
            if SIDRA_TITLE.match(text):
                break
        return start

    def notes(self, first: int, end: int, after_gap: Mask) -> Mask:
        """Which rows under a header are notes."""
        is_note = np.zeros(end - first, dtype=bool)
        if not len(is_note):
            return is_note
        counts = self.counts[first:end]
        lone_is_odd = self.counts[max(first - 1, 0) : end].max() > 1
        starts = self.cells[np.arange(first, end), self.filled[first:end].argmax(axis=1)]
        last_full = np.flatnonzero(counts > 1).max(initial=-1)
        in_notes = in_legend = False
        for at in np.flatnonzero(pd.Series(starts).isin(["-", "--", "---", "–", "—"])).tolist():
            is_note[at] = all(map(_RULE.fullmatch, filter(None, self.texts(first + at))))
        # A script may have added a year, or a row number, to the line of the source too.
        for at in range(max(len(counts) - _DEEPEST_HEADER, 0), len(counts)):
            texts = list(filter(None, self.texts(first + at)))
            if any(map(_SOURCE.match, texts[1:])):
                numbers = [t for t in texts[1:] if is_number(t)]
                is_note[at] |= len(texts) < counts.max() and all(map(_is_year, numbers))
        for at in np.flatnonzero(counts <= 2).tolist():
            text = starts[at]
            if is_note[at] or type(text) is not str or (text.isdecimal() and not in_notes):
                continue
            marked = bool(_NOTE.match(text))
            if counts[at] == 1:
                apart = at > last_full and after_gap[first + at]
                prose = len(text) > _LONGEST_NAME or ":" in text
                is_note[at] = marked or in_notes or (lone_is_odd and (apart or prose))
                in_legend |= bool(_LEGEND.fullmatch(text))
            elif marked or in_legend:
                # "*Crato" beside its count is a place with a footnote.
                is_place = text[0] in "*(" or not marked
                is_note[at] = not (is_place and any(map(is_number, self.cells[first + at, 1:])))
            in_notes = bool(is_note[at]) and (marked or in_notes or at > last_full)
        return is_note
