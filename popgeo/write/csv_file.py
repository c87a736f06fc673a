"""CSV that any program reads, and that no spreadsheet runs."""

import re
from collections.abc import Iterator
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd

from popgeo.language.text import Language, translate
from popgeo.write.rows import Spelling, spelt_rows

_SIGNIFICANT_DIGITS = 10
# A Brazilian Excel splits cells at semicolons, so a formula can also start after one.
_FORMULA_START = re.compile(r"^(?=\s*[=+\-@]|[\t\r])|(?<=[;\t\r\n])(?=\"*[=+\-@])")
_PLAIN_NUMBER = re.compile(r"[+-]?[0-9]+([.,][0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[",;\r\n]')
_NEEDS_CARE = re.compile(r'^[\s=+\-@]|[",;\t\r\n]')


def write_csv(frame: pd.DataFrame, path: Path, language: Language = "en") -> None:
    """UTF-8, commas and decimal points in every language; only `Text` cells are translated."""
    with path.open("wb") as file:
        file.writelines(csv_blocks(frame, language))


def csv_blocks(frame: pd.DataFrame, language: Language = "en") -> Iterator[bytes]:
    """The header, then the rows in blocks."""
    yield (",".join(_text(str(name)) for name in frame.columns) + "\n").encode()

    def ending_in(end: str) -> Spelling:
        return Spelling(lambda value: _cell(value, language) + end, after_digits=end)

    yield from spelt_rows(frame, [*[ending_in(",")] * (frame.shape[1] - 1), ending_in("\n")])


def neutralised(text: str) -> str:
    """Text with an apostrophe wherever a spreadsheet would see a formula begin.

    >>> neutralised("=1+1"), neutralised("-12"), neutralised("Zona A-1")
    ("'=1+1", '-12', 'Zona A-1')
    """
    return text if _PLAIN_NUMBER.fullmatch(text) else _FORMULA_START.sub("'", text)


def _cell(value: object, language: Language) -> str:
    if type(value) is float:
        return _number(value)
    if isinstance(value, str):
        return _text(value if type(value) is str else translate(value, language))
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
    if number.is_integer() and abs(number) < 1e15:
        return str(int(number))
    short = f"{number:.{_SIGNIFICANT_DIGITS}g}"
    if "n" in short:  # nan or inf
        return ""
    if "e" in short and 1e-15 < abs(number) < 1e21:
        return np.format_float_positional(float(short), trim="-")
    return short
