"""CSV and its kin, with any separator."""

import csv
import io
import re
from collections import Counter
from itertools import islice

import numpy as np

from popgeo.language.errors import InputError
from popgeo.language.text import Text
from popgeo.read import size_limits
from popgeo.read.tables.headers import is_header_word, years_in
from popgeo.read.tables.sheet import Sheet

_SEPARATORS = (";", "\t", ",", "|")
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "espaço": " "}
_DECLARED = re.compile(r'"?sep=(.)"?[;,\t]*(?=[\r\n])')
_EXCEL_TEXT = re.compile(r'"=""([^"]*)"""|(?<![^,;\t\r\n])="([^"]*)"')
_ONE_CELL = re.compile(r'(?:"((?:[^"]|"")+)"|([^";]*));*')
_SAMPLE_CHARACTERS = 100_000
_SAMPLE_ROWS = 60


def read_delimited(text: str, separator: str | None, *, where: str) -> Sheet:
    if declared := _DECLARED.match(text):
        separator, text = separator or declared[1], text[declared.end() :]
    if '="' in text:
        text = _EXCEL_TEXT.sub(r'"\1\2"', text)
    text = _unwrapped(text)
    lines = max(text.count("\n"), text.count("\r"))
    size_limits.check_count(lines, size_limits.MAX_ROWS, Text("rows"), where=where)
    separator = _checked(separator, where) if separator else _likeliest_separator(text)
    size_limits.check_count(
        text.count(separator), size_limits.MAX_CELLS, Text("cells"), where=where
    )
    try:
        return _parse(text, separator, where, strict=True)
    except InputError:
        # A space after a closing quote is harmless, unless a quote then swallows a line.
        sheet = _parse(text, separator, where, strict=False)
        if any("\n" in cell or "\r" in cell for cell in sheet.cells.ravel().tolist()):
            raise
        return sheet


def _unwrapped(text: str) -> str:
    """Excel in Portuguese opens a comma-separated line in one cell, and may save it in quotes."""
    first = _ONE_CELL.fullmatch(re.split(r"[\r\n]", text[:_SAMPLE_CHARACTERS], maxsplit=1)[0])
    if not first or first[0] == first[2]:
        return text
    if sum(map(_is_heading, (first[1] or first[2]).split(","))) < 2:
        return text
    lines = [_ONE_CELL.fullmatch(line) for line in re.split(r"\r\n|[\r\n]", text)]
    if not all(lines):
        return text
    return "\n".join((line[1] or "").replace('""', '"') + (line[2] or "") for line in lines if line)


def _checked(separator: str, where: str) -> str:
    separator = _SEPARATOR_NAMES.get(separator.lower(), separator)
    if len(separator) != 1 or separator in '"\r\n':
        raise InputError(
            '{where}: "{separator}" cannot be the `separator`. State one character, or "tab".',
            where=where,
            separator=separator,
        )
    return separator


def _likeliest_separator(text: str) -> str:
    sample = text.lstrip()[:_SAMPLE_CHARACTERS]
    return max(_SEPARATORS, key=lambda separator: _evidence(sample, separator))


def _evidence(sample: str, separator: str) -> tuple[int, int]:
    """How many headers a separator brings out, then how many rows it cuts alike."""
    lines = io.StringIO(sample, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows = [row[:50] for row in islice(reader, _SAMPLE_ROWS) if len(row) > 1]
    if not rows:
        return 0, 0
    width, alike = Counter(map(len, rows)).most_common(1)[0]
    headers = max(
        sum(_is_heading(cell) for cell in row if not set(cell) & {";", "\t"})
        for row in [row for row in rows if len(row) >= width][:10]
    )
    return min(headers, 2) if alike > 1 or len(rows) > 1 else 0, alike


def _is_heading(cell: str) -> bool:
    return is_header_word(cell) or (len(cell.strip()) == 4 and bool(years_in(cell)))


def _parse(text: str, separator: str, where: str, *, strict: bool) -> Sheet:
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    flat: list[str] = []
    counts, ends = [], [0]
    try:
        for row in reader:
            flat += map(str.strip, row)
            counts.append(len(row))
            ends.append(reader.line_num)
    except csv.Error:
        raise InputError(
            "{where}, row {row}: a quotation mark is out of place or never closed, or a cell is "
            "too long. Correct the row, or save the file again from a spreadsheet.",
            where=where,
            row=ends[-1] + 1,
        ) from None
    lengths = np.array(counts, dtype=np.int64)
    width = int(lengths.max(initial=0))
    size_limits.check_table_size(len(lengths), width, where=where)
    cells = np.full((len(lengths), width), "", dtype=object)
    cells[np.arange(width) < lengths[:, None]] = np.array(flat, dtype=object)
    rows = np.array(ends[:-1], dtype=np.int64) + 1
    return Sheet(where, cells, rows, lengths=lengths, has_commas=separator == ",")
