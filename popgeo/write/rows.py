"""A large table as text, fast: each distinct value is spelt once, and rows are joined from those.

For a national table that is many times faster than writing cell by cell.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from popgeo.arrays import Objects

# The spellings of a list of values. Numbers come as int where all are whole; unknown is None.
Speller = Callable[[list[Any]], list[str]]

_CELLS_AT_ONCE = 2_500_000
_EXACT_INTEGERS = 2**53


def spelt_rows(frame: pd.DataFrame, spellers: Sequence[Speller]) -> Iterator[str]:
    """Blocks of rows. Neighbouring columns of numbers that share a speller are spelt together."""
    step = max(1, _CELLS_AT_ONCE // max(1, frame.shape[1]))
    for start in range(0, len(frame), step):
        pieces = np.column_stack(list(_pieces(frame.iloc[start : start + step], spellers)))
        yield "".join(pieces.ravel().tolist())


def is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf"


def _pieces(block: pd.DataFrame, spellers: Sequence[Speller]) -> Iterator[Objects]:
    columns = [(values, spell) for (_, values), spell in zip(block.items(), spellers, strict=True)]
    for spell, group in groupby(columns, key=lambda pair: pair[1] if is_numeric(pair[0]) else None):
        stretch = list(group)
        yield _numbers([values for values, _ in stretch], spell) if spell else _texts(stretch)


def _numbers(columns: list[pd.Series], spell: Speller) -> Objects:
    numbers = np.stack([values.to_numpy(np.float64, na_value=np.nan) for values in columns], axis=1)
    numbers[np.isinf(numbers)] = np.nan
    codes, distinct = pd.factorize(numbers.ravel())
    if (np.abs(distinct) < _EXACT_INTEGERS).all() and (distinct == np.floor(distinct)).all():
        distinct = distinct.astype(np.int64)
    # The code of an unknown value is -1, which takes the last spelling.
    return np.array(spell([*distinct.tolist(), None]), object)[codes].reshape(numbers.shape)


def _texts(columns: list[tuple[pd.Series, Speller]]) -> Objects:
    """Rows that repeat the one above, as the years of one place do, share one string."""
    cells = [_objects(values) for values, _ in columns]
    changed = np.arange(len(cells[0])) == 0
    for values in cells:
        changed[1:] |= values[1:] != values[:-1]
    spelt = []
    for values, (_, spell) in zip(cells, columns, strict=True):
        heads = values[changed].tolist()
        distinct = list(dict.fromkeys(heads))
        known = [None if value != value else value for value in distinct]
        spelling = dict(zip(distinct, spell(known), strict=True))
        spelt.append(map(spelling.__getitem__, heads))
    joined = np.array(list(map("".join, zip(*spelt, strict=True))), object)
    return joined[np.cumsum(changed) - 1]


def _objects(values: pd.Series) -> Objects:
    if values.dtype == "str":  # its gaps are NaN, which compares quietly; pd.NA does not
        return np.asarray(values, dtype=object)
    return values.astype(object).to_numpy(object, na_value=None)
