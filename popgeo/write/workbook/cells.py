"""The rows of a data sheet as spreadsheet XML.

XlsxWriter lays out every sheet, but would take ten times as long as this over a national
table's two million cells.
"""

import math
import re
from collections.abc import Iterator, Sequence
from functools import cache
from numbers import Integral

import numpy as np
import pandas as pd

from popgeo.language.text import Language, translate
from popgeo.write.rows import Spelling, is_numeric, spelt_rows
from popgeo.write.story.labels import format_cell, value_name

MOST_CHARACTERS = 32_767
# What XML cannot hold, and what Excel would take for its own escape of that.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})
_NEEDS_CARE = re.compile(r"[&<>_\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def rows_xml(frame: pd.DataFrame, styles: Sequence[int], language: Language) -> Iterator[bytes]:
    """Every row, from the second of the sheet on. `styles` has each column's index of style."""

    @cache
    def spelling(name: str, style: int) -> Spelling:
        return Spelling(
            lambda value: _cell(value, name, style, language), f'<c s="{style}"><v>', "</v></c>"
        )

    spellings = [
        spelling("" if is_numeric(values) else str(name), style)
        for (name, values), style in zip(frame.items(), styles, strict=True)
    ]
    numbered = frame.copy(deep=False)
    numbered.insert(0, "row start", np.arange(2, len(frame) + 2))
    numbered["row end"] = False
    start, end = Spelling(lambda _: "", '<row r="', '">'), Spelling(lambda _: "</row>")
    return spelt_rows(numbered, [start, *spellings, end])


def _cell(value: object, name: str, style: int, language: Language) -> str:
    if type(value) is float and math.isfinite(value):
        return f'<c s="{style}"><v>{value}</v></c>'
    if isinstance(value, str):
        text = translate(value_name(name, value), language)
    elif isinstance(value, Integral) and not isinstance(value, bool):
        return f'<c s="{style}"><v>{value}</v></c>'
    else:
        text = format_cell(name, value, language)
    if not text:
        return "<c/>"
    space = ' xml:space="preserve"' if text != text.strip() else ""
    return f'<c s="{style}" t="inlineStr"><is><t{space}>{_escaped(text)}</t></is></c>'


def _escaped(text: str) -> str:
    text = text[:MOST_CHARACTERS]
    if not _NEEDS_CARE.search(text):
        return text
    return _UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", text.translate(_ENTITIES))
