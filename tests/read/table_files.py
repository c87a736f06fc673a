"""Small tables written to disk as people save them. Most numbers in the tests are invented."""

import math

import openpyxl
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P

from popgeo.language.log import Log
from popgeo.model.study import TableSource
from popgeo.read.census.reader import read_census

SOBRAL, CRATO = "2312908", "2304202"


def source(folder, text, name="table.csv", saved_as="utf-8", **hints):
    path = folder / name
    path.write_bytes(text.lstrip("\n").encode(saved_as))
    return TableSource(file=path, **hints)


def census(folder, text, name="table.csv", **hints):
    """The census in a text, and all that was said of it."""
    log = Log()
    return read_census([source(folder, text, name, **hints)], log), log


def counts(table):
    """(total, urban, rural) by id and year, with None where unknown."""
    return {
        (row.id, row.year): tuple(
            None if math.isnan(n) else n for n in (row.total, row.urban, row.rural)
        )
        for row in table.itertuples()
    }


def totals(table):
    return {key: people[0] for key, people in counts(table).items()}


def said(texts):
    return "\n".join(texts)


def workbook(path, sheets, merged=(), **hints):
    """Write sheets of rows in the format of the path's suffix."""
    {".xlsx": _xlsx, ".xls": _xls, ".ods": _ods}[path.suffix](path, sheets, merged)
    return TableSource(file=path, **hints)


def _xlsx(path, sheets, merged):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merged:
            sheet.merge_cells(cells)
    book.save(path)


def _xls(path, sheets, merged):
    book = xlwt.Workbook(encoding="utf-8")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value is not None:
                    sheet.write(r, c, value)
    book.save(str(path))


def _ods(path, sheets, merged):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = Table(name=name)
        for row in rows:
            line = TableRow()
            for value in row or [None]:
                line.addElement(_ods_cell(value))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.save(str(path))


def _ods_cell(value):
    if value is None:
        return TableCell()
    cell = (
        TableCell(valuetype="string")
        if isinstance(value, str)
        else TableCell(valuetype="float", value=value)
    )
    cell.addElement(P(text=str(value)))
    return cell
