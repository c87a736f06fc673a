"""Tables past a limit are refused quickly, in a process with little memory."""

import json
import os
import re
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from popgeo.language.errors import InputError
from popgeo.read import size_limits
from tests.read.table_files import census, workbook

MEMORY_BYTES, CPU_SECONDS = 1_200_000_000, 40
ROWS = [["code", 2010], [2312908, 500]]
CHILD = f"""
import json, resource, sys
resource.setrlimit(resource.RLIMIT_AS, ({MEMORY_BYTES}, {MEMORY_BYTES}))
resource.setrlimit(resource.RLIMIT_CPU, ({CPU_SECONDS}, {CPU_SECONDS}))
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.census.reader import read_census
from popgeo.model.study import TableSource
for path in sys.argv[1:]:
    try:
        print(json.dumps(str(read_census([TableSource(file=path)], Log())["total"].sum())))
    except InputError as error:
        print(json.dumps(str(error)))
"""
EXPECTED = {
    "rows.csv": "rows, over the limit",
    "columns.csv": "columns, over the limit",
    "ragged.csv": "cells, over the limit",
    "large.csv": "MB, over the limit",
    "long_cell.csv": "a cell is too long",
    "corner.xlsx": "cells, over the limit",
    "unpacked.xlsx": "it unpacks to",
    "shared.xlsx": "characters, over the limit",
    "corner.xls": "cells, over the limit",
    "repeated.ods": "cells, over the limit",
    "entities.ods": "damaged",
    "formatted.xlsx": "^500",
    "padded.ods": "^500",
}


def edited(path, member, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    members[member] = change(members.get(member, b""))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)


def write_text_files(folder):
    (folder / "rows.csv").write_text("code,2010\n" + "1\n" * 5_000_001)
    (folder / "columns.csv").write_text("code,2010" + ",a" * 20_000)
    (folder / "ragged.csv").write_text("code,2010" + ",a" * 10_000 + "\n1" * 10_000)
    (folder / "long_cell.csv").write_text("code,2010\n1," + "9" * 1_000_000)
    with (folder / "large.csv").open("wb") as stream:
        stream.truncate(600_000_000)


def write_excel_files(folder):
    for name, value in (("corner.xlsx", 1), ("formatted.xlsx", None)):
        book = openpyxl.load_workbook(workbook(folder / name, {"a": ROWS}).file)
        book.active.cell(1_048_576, 16_384, value).number_format = "0.0"
        book.save(folder / name)
    for name in ("unpacked.xlsx", "shared.xlsx"):
        workbook(folder / name, {"a": ROWS})
    edited(folder / "unpacked.xlsx", "xl/padding.xml", lambda _: b" " * 101_000_000)
    text = b"<sst><si><t>" + b"a" * 1_000_000 + b"</t></si></sst>"
    cells = b"<row>" + b'<c t="s"><v>0</v></c>' * 2_000 + b"</row></sheetData>"
    edited(folder / "shared.xlsx", "xl/sharedStrings.xml", lambda _: text)
    edited(
        folder / "shared.xlsx",
        "xl/worksheets/sheet1.xml",
        lambda xml: xml.replace(b"</sheetData>", cells),
    )
    corner = [*ROWS, *[[]] * 65_533, [*[None] * 255, 1]]
    workbook(folder / "corner.xls", dict.fromkeys("abcd", corner))


def write_ods_files(folder):
    row = (
        b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
        b'table:number-columns-repeated="16000" %s/></table:table-row></table:table>'
    )
    changes = {
        "repeated.ods": (b"</table:table>", row % b'office:value-type="float" office:value="1"'),
        "padded.ods": (b"</table:table>", row % b""),
        "entities.ods": (b"?>", b'?><!DOCTYPE a [<!ENTITY b "c">]>'),
    }
    for name, change in changes.items():
        workbook(folder / name, {"a": ROWS})
        edited(folder / name, "content.xml", lambda xml, change=change: xml.replace(*change, 1))


@pytest.mark.skipif(sys.platform != "linux", reason="caps memory as Linux does")
def test_limits_hold_under_a_cap_on_memory_and_time(tmp_path):
    for write in (write_text_files, write_excel_files, write_ods_files):
        write(tmp_path)
    run = subprocess.run(
        [sys.executable, "-c", CHILD, *(str(tmp_path / name) for name in EXPECTED)],
        capture_output=True,
        text=True,
        timeout=300,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    assert run.returncode == 0, run.stdout + run.stderr
    for line, (name, message) in zip(run.stdout.splitlines(), EXPECTED.items(), strict=True):
        assert re.search(message, json.loads(line)), name


@pytest.mark.parametrize("limit", ["MAX_JSON_TABLE_BYTES", "MAX_JSON_VALUES"])
def test_json_is_measured_before_it_is_parsed(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(size_limits, limit, 50)
    # Parsing it would end in another message.
    with pytest.raises(InputError, match="over the limit"):
        census(tmp_path, "[" + '{"ano": 2010, "pop": 5},' * 30, "cut.json")
