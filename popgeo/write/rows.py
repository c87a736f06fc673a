"""A large table as UTF-8, many times faster than cell by cell.

Each column becomes a matrix of bytes with a row for each of the table's: whole numbers by
arithmetic, anything else by spelling each distinct value once. The matrices are set side by
side, and their padding is deleted.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from popgeo.model.arrays import Floats, Integers, Objects

Bytes = NDArray[np.uint8]

_PAD = b"\xff"  # a byte that UTF-8 never uses
_CELLS_AT_ONCE = 400_000
_MOST_BYTES_AT_ONCE = 64_000_000
_GROUP = 10_000  # digits are looked up four at a time
_LARGEST_WHOLE = 1e12


def _digit_groups() -> NDArray[np.uint32]:
    """Four digits with their leading zeros, then without, then without even a last zero."""
    numbers, places = np.arange(_GROUP)[:, None], np.array([1000, 100, 10, 1])
    digits = numbers // places % 10 + ord("0")
    bare = np.where(numbers >= places, digits, _PAD[0])
    units = np.column_stack([bare[:, :-1], digits[:, -1]])
    return np.vstack([digits, units, bare]).astype(np.uint8).view(np.uint32).ravel()


_DIGIT_GROUPS = _digit_groups()


@dataclass(frozen=True)
class Spelling:
    """How a column is written. `cell` is given None for an unknown value."""

    cell: Callable[[Any], str]
    before_digits: str = ""
    after_digits: str = ""


class _TooWideError(Exception):
    """One very long text would make every row of the block as wide."""


def spelt_rows(frame: pd.DataFrame, spellings: Sequence[Spelling]) -> Iterator[bytes]:
    """Blocks of rows. Neighbouring columns of numbers with one spelling are spelt together."""
    step = max(1, _CELLS_AT_ONCE // max(1, frame.shape[1]))
    for start in range(0, len(frame), step):
        yield from _blocks(frame.iloc[start : start + step], spellings)


def is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf"


def _blocks(block: pd.DataFrame, spellings: Sequence[Spelling]) -> Iterator[bytes]:
    try:
        yield np.hstack(list(_matrices(block, spellings))).tobytes().translate(None, _PAD)
    except _TooWideError:
        yield from _blocks(block.iloc[: len(block) // 2], spellings)
        yield from _blocks(block.iloc[len(block) // 2 :], spellings)


def _matrices(block: pd.DataFrame, spellings: Sequence[Spelling]) -> Iterator[Bytes]:
    columns = [(values, how) for (_, values), how in zip(block.items(), spellings, strict=True)]
    for how, group in groupby(columns, key=lambda pair: pair[1] if is_numeric(pair[0]) else None):
        stretch = list(group)
        yield _numbers([values for values, _ in stretch], how) if how else _texts(stretch)


def _numbers(columns: list[pd.Series], how: Spelling) -> Bytes:
    stacked = np.stack([values.to_numpy(np.float64, na_value=np.nan) for values in columns], axis=1)
    numbers = stacked.ravel()
    known = np.isfinite(numbers)
    filled = np.where(known, numbers, 0)
    if filled.min() >= 0 and filled.max() < _LARGEST_WHOLE and (filled == np.floor(filled)).all():
        cells = _whole_numbers(filled, np.flatnonzero(~known), how)
    else:
        codes, distinct = pd.factorize(np.where(known, numbers, np.nan))
        # The code of an unknown value is -1, which takes the last spelling.
        cells = _padded(list(map(how.cell, [*distinct.tolist(), None])), codes)
    return cells.reshape(len(stacked), -1)


def _whole_numbers(numbers: Floats, unknown: Integers, how: Spelling) -> Bytes:
    before, after, blank = (
        text.encode() for text in (how.before_digits, how.after_digits, how.cell(None))
    )
    rest = numbers.astype(np.int64)
    groups = np.empty((len(rest), -(-len(str(rest.max())) // 4)), np.uint32)
    for place in range(groups.shape[1]):
        above = rest // _GROUP
        leading = (above == 0) * (2 * _GROUP if place else _GROUP)
        groups[:, -1 - place] = _DIGIT_GROUPS[rest - above * _GROUP + leading]
        rest = above
    digits = groups.view(np.uint8)
    empty = (before + _PAD * digits.shape[1] + after).ljust(len(blank), _PAD)
    cells = np.tile(np.frombuffer(empty, np.uint8), (len(numbers), 1))
    cells[:, len(before) : len(before) + digits.shape[1]] = digits
    cells[unknown] = np.frombuffer(blank.ljust(len(empty), _PAD), np.uint8)
    return cells


def _texts(columns: list[tuple[pd.Series, Spelling]]) -> Bytes:
    """Rows that repeat the one above, as the years of one place do, are spelt once."""
    cells = [_objects(values) for values, _ in columns]
    changed = np.arange(len(cells[0])) == 0
    for values in cells:
        changed[1:] |= values[1:] != values[:-1]
    spelt = []
    for values, (_, how) in zip(cells, columns, strict=True):
        heads = values[changed].tolist()
        spelling = {one: how.cell(one if one == one else None) for one in dict.fromkeys(heads)}
        spelt.append(map(spelling.__getitem__, heads))
    return _padded(list(map("".join, zip(*spelt, strict=True))), np.cumsum(changed) - 1)


def _objects(values: pd.Series) -> Objects:
    if values.dtype == "str":  # its gaps are NaN, which compares quietly; pd.NA does not
        return np.asarray(values, dtype=object)
    cells = values.to_numpy(object, copy=True)
    cells[values.isna().to_numpy()] = None
    return cells


def _padded(texts: list[str], rows: Integers) -> Bytes:
    encoded = [text.encode("utf-8", "replace") for text in texts]
    width = max(map(len, encoded))
    if len(rows) > 1 and width * len(rows) > _MOST_BYTES_AT_ONCE:
        raise _TooWideError
    joined = b"".join([text.ljust(width, _PAD) for text in encoded])
    return np.frombuffer(joined, np.uint8).reshape(len(texts), width).take(rows, axis=0)
