"""How much memory a workbook would take, told before it is opened.

The spreadsheet library lays out every cell up to the last one that is filled, so a tiny file with
a value in a far corner would exhaust the machine.
"""

import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from xml.parsers import expat

from popgeo.language.text import Text
from popgeo.read import size_limits

_CHUNK_BYTES = 1 << 22
# A cell that is only formatted is written as <c/> or as <c></c>, and takes no memory.
_CELL = re.compile(
    rb"<(?:\w+:)?c\s[^<>]*?\br\s*=\s*[\"']([A-Za-z]+)(\d+)[\"'][^<>]*(?<!/)>(?!\s*</(?:\w+:)?c>)"
)
_ROW = re.compile(rb"<(?:\w+:)?row\s[^<>]*?\br\s*=\s*[\"'](\d+)[\"'][^<>]*(?<!/)>\s*<(?:\w+:)?c>")
_SHARED = re.compile(rb"\bt\s*=\s*[\"']s[\"'][^<>]*>\s*<(?:\w+:)?v>(\d{1,9})<")
_STRING_END = re.compile(rb"</(?:\w+:)?si>|<(?:\w+:)?si/>")
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(.{12})\x00\x00", re.DOTALL)
_XLS_ROWS, _XLS_COLUMNS = 65_536, 256
_SHORT_TEXT_BYTES = 200


def check_xlsx(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.lower().endswith(".xml")]
        shared = [name for name in names if name.lower().endswith("sharedstrings.xml")]
        lengths = [len(s) for name in shared for s in _STRING_END.split(archive.read(name))]
        long_texts = {at: size for at, size in enumerate(lengths) if size > _SHORT_TEXT_BYTES}
        cells = characters = 0
        for name in names:
            with archive.open(name) as stream:
                rows, columns, repeated = _xlsx_extent(stream, long_texts)
            size_limits.check_table_size(rows, columns, where=path.name)
            cells, characters = cells + rows * columns, characters + repeated
    _check_totals(cells, characters, path)


def _xlsx_extent(stream: IO[bytes], long_texts: dict[int, int]) -> tuple[int, int, int]:
    """The last filled row and column, and the size of the long texts that cells share."""
    rows = columns = characters = 0
    for chunk in whole_rows(stream):
        found = _CELL.findall(chunk)
        numbers = {number for _, number in found}.union(_ROW.findall(chunk))
        rows = max([rows, *(int(number[:12]) for number in numbers)])
        columns = max([columns, *map(column_number, {letters for letters, _ in found})])
        if long_texts:
            characters += sum(long_texts.get(int(at), 0) for at in _SHARED.findall(chunk))
    return rows, columns, characters


def whole_rows(stream: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while chunk := stream.read(_CHUNK_BYTES):
        head, end, tail = chunk.rpartition(b"row>")
        if end:
            yield rest + head + end
            rest = b""
        rest += tail
    yield rest


def column_number(letters: bytes) -> int:
    number = 0
    for letter in letters[:8].upper():
        number = number * 26 + letter - ord("A") + 1
    return number


def check_xls(path: Path) -> None:
    cells = 0
    for record in _XLS_DIMENSIONS.findall(path.read_bytes()):
        first_row, rows, first_column, columns = struct.unpack("<IIHH", record)
        if first_row < rows <= _XLS_ROWS and first_column < columns <= _XLS_COLUMNS:
            cells += rows * columns
    _check_totals(cells, 0, path)


def check_ods(path: Path) -> None:
    extent = _OdsExtent(path.name)
    parser = expat.ParserCreate()
    parser.StartElementHandler = extent.start
    parser.EndElementHandler = extent.end
    parser.CharacterDataHandler = extent.text
    parser.StartDoctypeDeclHandler = _refuse_entities
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as stream:
        parser.ParseFile(stream)
    _check_totals(extent.cells, extent.characters, path)


def _refuse_entities(*_: object) -> None:
    raise expat.ExpatError("a spreadsheet has no document type")


class _OdsExtent:
    """Follows an ODS file's rows and cells, each of which may stand for many."""

    def __init__(self, where: str) -> None:
        self.where = where
        self.cells = self.characters = 0
        self.row = self.column = self.last_row = self.last_column = self.depth = 0
        self.row_repeats = self.repeats = 1

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.depth += 1
        size_limits.check_nesting(self.depth, where=self.where)
        if tag == "table:table-row":
            self.row_repeats = max(1, int(attributes.get("table:number-rows-repeated", 1)))
            self.row, self.column = self.row + self.row_repeats, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            across = max(1, int(attributes.get("table:number-columns-repeated", 1)))
            self.column, self.repeats = self.column + across, across * self.row_repeats
            if any(name.startswith("office:") for name in attributes):
                self.last_row, self.last_column = self.row, max(self.column, self.last_column)
                self.text(attributes.get("office:string-value", ""))
        elif tag == "text:s":
            self.characters += int(attributes.get("text:c", 1)) * self.repeats

    def end(self, tag: str) -> None:
        self.depth -= 1
        if tag == "table:table":
            size_limits.check_table_size(self.last_row, self.last_column, where=self.where)
            self.cells += self.last_row * self.last_column
            self.row = self.last_row = self.last_column = 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.repeats = 1

    def text(self, content: str) -> None:
        self.characters += len(content) * self.repeats


def _check_totals(cells: int, characters: int, path: Path) -> None:
    size_limits.check_count(cells, size_limits.MAX_CELLS, Text("cells"), where=path.name)
    size_limits.check_count(
        characters, size_limits.MAX_TABLE_BYTES, Text("characters"), where=path.name
    )
