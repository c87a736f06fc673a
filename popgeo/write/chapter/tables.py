"""A table in Word: its head repeats on each page, and a short one is never split."""

from collections.abc import Sequence
from copy import deepcopy
from typing import Any

import numpy as np
from docx.document import Document
from docx.oxml.ns import qn
from docx.shared import Pt

from popgeo.language.text import Language, Text, translate
from popgeo.write.chapter.markup import element, styled, writable
from popgeo.write.chapter.styles import TABLE
from popgeo.write.story.table import Table

_MOST_ROWS_UNSPLIT = 12
_ROWS_KEPT_TOGETHER = 3  # at each end of a longer table
_LONGEST_ROW_UNSPLIT = 400  # letters
_TEXT, _KEEP_SPACES = qn("w:t"), {qn("xml:space"): "preserve"}


def add_table(document: Document, table: Table, language: Language) -> None:
    columns = table.columns
    totals = [column.total(language) for column in columns]
    has_totals = any(totals) and len(table) > 1
    rows: list[Sequence[str]] = [[translate(column.label, language) for column in columns]]
    rows += zip(*(column.shown(language) for column in columns), strict=True)
    rows += [[translate(Text("Total"), language), *totals[1:]]] if has_totals else []

    grid = document.add_table(0, len(columns), TABLE)
    grid.autofit = False
    for column, width in zip(grid.columns, table.widths_pt(language).tolist(), strict=True):
        column.width = Pt(width)
    look = grid._tbl.tblPr.find(qn("w:tblLook"))
    look.attrib.clear()
    look.set(qn("w:val"), "0060" if has_totals else "0020")

    # Rows are copied from a pattern: python-docx takes seconds to add a few hundred.
    pattern = grid.add_row()
    for position, (cell, column) in enumerate(zip(pattern.cells, columns, strict=True)):
        style = "Table Number" if column.spec else "Table Remark"
        styled(cell.paragraphs[0], style if position else "Table Text").add_run()
    grid._tbl.remove(pattern._tr)
    marked = set() if table.marked is None else set(np.flatnonzero(table.marked) + 1)
    for number, cells in enumerate(rows):
        at_an_end = min(number + 1, len(rows) - number) <= _ROWS_KEPT_TOGETHER
        is_short = sum(map(len, cells)) <= _LONGEST_ROW_UNSPLIT
        kept = is_short and (at_an_end or len(table) <= _MOST_ROWS_UNSPLIT)
        row = _row(pattern._tr, cells, bold=number in marked, with_next=kept)
        marks = ["cantSplit"] * is_short + ["tblHeader"] * (number == 0)
        row.get_or_add_trPr().extend(map(element, marks))
        for cell in row.tc_lst if number == 0 else ():
            cell.tcPr.append(element("vAlign", val="bottom"))
        grid._tbl.append(row)


def _row(pattern: Any, cells: Sequence[str], *, bold: bool, with_next: bool) -> Any:
    row = deepcopy(pattern)
    for run, text in zip(list(row.iter(qn("w:r"))), cells, strict=True):
        # python-docx's own call, which looks for the child's place, takes five times as long.
        words = run.makeelement(_TEXT, _KEEP_SPACES)
        words.text = writable(text)
        run.append(words)
        if bold:
            run.get_or_add_rPr().append(element("b"))
        if with_next:
            run.getprevious().append(run.makeelement(qn("w:keepNext")))
    return row
