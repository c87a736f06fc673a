"""CSV that any program reads, and that no spreadsheet runs."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from popgeo.language.text import Language, translate

_SIGNIFICANT_DIGITS = 10
_ROWS_AT_ONCE = 5000
# A Brazilian Excel splits cells at semicolons, so a formula can also start after one.
_FORMULA_START = re.compile(r"^(?=\s*[=+\-@]|[\t\r])|(?<=[;\t\r\n])(?=\"*[=+\-@])")
_PLAIN_NUMBER = re.compile(r"[+-]?[0-9]+([.,][0-9]+)?")
# The csv module cannot be told to quote semicolons.
_NEEDS_QUOTES = re.compile(r'[",;\r\n]')


def write_csv(frame: pd.DataFrame, path: Path, language: Language = "en") -> None:
    """UTF-8, commas and decimal points in every language; only `Text` cells are translated."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(csv_lines(frame, language))


def csv_lines(frame: pd.DataFrame, language: Language = "en") -> Iterator[str]:
    """Whole lines, many at a time."""
    columns = [_spelt(values, language) for _, values in frame.items()]
    yield ",".join(_text(str(name)) for name in frame.columns) + "\n"
    rows = map(",".join, zip(*columns, strict=True))
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        yield "\n".join(some) + "\n"


def cells_of(values: pd.Series) -> list[Any]:
    """Python's own values, with None where one is missing."""
    gap: Any = None  # which pandas takes, though its stubs do not
    return list(values.to_numpy(object, na_value=gap).tolist())


def neutralised(text: str) -> str:
    """Text with an apostrophe wherever a spreadsheet would see a formula begin.

    >>> neutralised("=1+1"), neutralised("-12"), neutralised("Zona A-1")
    ("'=1+1", '-12', 'Zona A-1')
    """
    return text if _PLAIN_NUMBER.fullmatch(text) else _FORMULA_START.sub("'", text)


def _spelt(values: pd.Series, language: Language) -> Iterable[str]:
    """Each distinct value is spelt once."""
    if isinstance(values.dtype, pd.StringDtype):  # other columns may hold texts to translate
        codes, words = pd.factorize(np.asarray(values))
        return iter(np.array([*(_cell(word, language) for word in words), ""], object)[codes])
    if values.dtype.kind not in "iuf":
        spell = lru_cache(None, typed=True)(lambda value: _cell(value, language))
        return map(spell, cells_of(values))
    codes, distinct = pd.factorize(values.to_numpy(float, na_value=np.nan), use_na_sentinel=False)
    return iter(np.array([_number(number) for number in distinct.tolist()], object)[codes])


def _cell(value: object, language: Language) -> str:
    if isinstance(value, str):
        return _text(translate(value, language))
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, Real):
        return _number(float(value))
    return "" if value is None else _text(str(value))


def _text(text: str) -> str:
    safe = neutralised(text)
    return '"' + safe.replace('"', '""') + '"' if _NEEDS_QUOTES.search(safe) else safe


def _number(number: float) -> str:
    if number.is_integer() and abs(number) < 1e15:
        return str(int(number))
    short = f"{number:.{_SIGNIFICANT_DIGITS}g}"
    if "n" in short:  # nan or inf
        return ""
    if "e" in short and 1e-15 < abs(number) < 1e21:
        return np.format_float_positional(float(short), trim="-")
    return short
