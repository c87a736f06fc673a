"""CSV that any program reads, and that no spreadsheet runs.

Each distinct value is spelt once, and rows are joined from those spellings: for a national
table that is several times faster than `DataFrame.to_csv`.
"""

import re
from collections.abc import Iterator
from itertools import groupby
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd

from popgeo.arrays import Objects
from popgeo.text import Language, translate

_ROWS_AT_ONCE = 250_000
_SIGNIFICANT_DIGITS = 10
_EXACT_INTEGERS = 2**53
# A Brazilian Excel splits cells at semicolons, so a formula can also start after one.
_FORMULA_START = re.compile(r"^(?=\s*[=+\-@]|[\t\r])|(?<=[;\t\r\n])(?=\"*[=+\-@])")
_PLAIN_NUMBER = re.compile(r"[+-]?[0-9]+([.,][0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[",;\r\n]')
_NEEDS_CARE = re.compile(r'^[\s=+\-@]|[",;\t\r\n]')


def write_csv(frame: pd.DataFrame, path: Path, language: Language = "en") -> None:
    """UTF-8, commas and decimal points in every language; only `Text` cells are translated."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(csv_text(frame, language))


def csv_text(frame: pd.DataFrame, language: Language = "en") -> Iterator[str]:
    """The header, then the rows in blocks."""
    yield ",".join(_text(str(name)) for name in frame.columns) + "\n"
    for start in range(0, len(frame), _ROWS_AT_ONCE):
        block = frame.iloc[start : start + _ROWS_AT_ONCE]
        yield "".join(np.column_stack(list(_pieces(block, language))).ravel().tolist())


def neutralised(text: str) -> str:
    """Text with an apostrophe wherever a spreadsheet would see a formula begin.

    >>> neutralised("=1+1"), neutralised("-12"), neutralised("Zona A-1")
    ("'=1+1", '-12', 'Zona A-1')
    """
    return text if _PLAIN_NUMBER.fullmatch(text) else _FORMULA_START.sub("'", text)


def _pieces(block: pd.DataFrame, language: Language) -> Iterator[Objects]:
    """A string per row for each column of numbers, and for each stretch of text columns."""
    ends = [","] * (block.shape[1] - 1) + ["\n"]
    columns = [(values, end) for (_, values), end in zip(block.items(), ends, strict=True)]
    for numeric, group in groupby(columns, key=lambda pair: pair[0].dtype.kind in "iuf"):
        if numeric:
            yield from (_numbers(values, end) for values, end in group)
        else:
            yield _texts(list(group), language)


def _numbers(values: pd.Series, end: str) -> Objects:
    codes, distinct = pd.factorize(values)
    numbers = distinct.to_numpy()
    if numbers.dtype.kind == "f" and (np.abs(numbers) < _EXACT_INTEGERS).all():
        numbers = numbers.astype(np.int64) if (numbers == np.floor(numbers)).all() else numbers
    spell = _number if numbers.dtype.kind == "f" else str
    # The code of an unknown value is -1, which takes the last spelling.
    return np.array([*[spell(number) + end for number in numbers.tolist()], end], object)[codes]


def _texts(columns: list[tuple[pd.Series, str]], language: Language) -> Objects:
    """Rows that repeat the one above, as the years of one place do, share one string."""
    cells = [_objects(values) for values, _ in columns]
    changed = np.arange(len(cells[0])) == 0
    for values in cells:
        changed[1:] |= values[1:] != values[:-1]
    spelt = []
    for values, (_, end) in zip(cells, columns, strict=True):
        heads = values[changed].tolist()
        spelling = {value: _cell(value, language) + end for value in dict.fromkeys(heads)}
        spelt.append(map(spelling.__getitem__, heads))
    joined = np.array(list(map("".join, zip(*spelt, strict=True))), object)
    return joined[np.cumsum(changed) - 1]


def _objects(values: pd.Series) -> Objects:
    if values.dtype == "str":  # its gaps are NaN, which compares quietly; pd.NA does not
        return np.asarray(values, dtype=object)
    return values.astype(object).to_numpy(object, na_value=None)


def _cell(value: object, language: Language) -> str:
    if isinstance(value, str):
        return _text(translate(value, language))
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, Real):
        return _number(float(value))
    return "" if value is None else _text(str(value))


def _text(text: str) -> str:
    if not _NEEDS_CARE.search(text):
        return text
    safe = neutralised(text)
    return '"' + safe.replace('"', '""') + '"' if _NEEDS_QUOTES.search(safe) else safe


def _number(number: float) -> str:
    if number.is_integer() and abs(number) < _EXACT_INTEGERS:
        return str(int(number))
    short = f"{number:.{_SIGNIFICANT_DIGITS}g}"
    if "n" in short:  # nan or inf
        return ""
    if "e" in short and 1e-15 < abs(number) < 1e21:
        return np.format_float_positional(float(short), trim="-")
    return short
