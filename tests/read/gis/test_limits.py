import json
import os
import sqlite3
import struct
import subprocess
import sys
import zipfile
from contextlib import closing

import pytest

from popgeo.language.errors import InputError
from popgeo.read import size_limits
from tests.read.gis import samples
from tests.read.gis.samples import BOX, block, dxf, geojson, insert, kml, pack, read, save, write

# Each file would take far more than this to read whole.
CAPPED_READER = """
import json, resource, sys
from popgeo.language.errors import InputError
from tests.read.gis.samples import read
pages = int(open("/proc/self/statm").read().split()[0])
resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + 600_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (int(sum(resource.getrusage(0)[:2])) + 20,) * 2)
told = {}
for path in sys.argv[1:]:
    try:
        told[path] = str(len(read(path)))
    except InputError as error:
        told[path] = str(error)
print(json.dumps(told))
"""


def huge(path):
    os.truncate(write(path), size_limits.MAX_FILE_BYTES + 1)  # sparse, so it takes no room


def huge_text(path):
    os.truncate(write(path), size_limits.MAX_TEXT_LAYER_BYTES + 1)


def zeros(path, megabytes=101):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.geojson", bytes(megabytes * size_limits.MEGABYTE))


def understated(path):
    zeros(path, 2)
    path.write_bytes(path.read_bytes().replace(struct.pack("<I", 2_000_000), struct.pack("<I", 9)))


def crowded(path):
    pack(path, dict.fromkeys(map(str, range(size_limits.MAX_ZIP_MEMBERS + 1)), ""))


def many_features(path):
    os.truncate(write(path).with_suffix(".shx"), 100 + 8 * (size_limits.MAX_FEATURES + 1))


def sparse_fields(path):
    save(path, geojson(*({f"f{number}": 1} for number in range(15_000))))


def deep_json(path):
    save(path, "[" * 1_000_000)


def deep_value(path):
    save(path, geojson({"a": json.loads("[" * 101 + "]" * 101)}))


def deep_xml(path):
    save(path, kml("<Folder>" * 1_000_000))


def multiplying_entities(path):
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))
    save(path, f'<!DOCTYPE kml [<!ENTITY e0 "ha">{levels}]><kml>&e10;</kml>')


def multiplying_blocks(path):
    levels = [pair for n in range(10) for pair in block(f"b{n + 1}", insert(f"b{n}") * 10)]
    save(path, dxf(insert("b10"), block("b0", samples.square("0")) + levels))


def block_inside_itself(path):
    save(path, dxf(insert("a"), block("a", insert("a"))))


def endless_view(path):
    with closing(sqlite3.connect(write(path), isolation_level=None)) as database:
        database.execute(
            "CREATE VIEW v AS WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) "
            "SELECT i FROM n"
        )


def pipe(path):
    os.mkfifo(path)


CASES = [
    (huge, ".gpkg", "over the limit of 4,000 MB"),
    (huge_text, ".geojson", "over the limit of 1,500 MB"),
    (zeros, ".zip", "unpacks to 101 MB"),
    (understated, ".zip", "damaged"),
    (crowded, ".kmz", "10,001 packed files"),
    (many_features, ".shp", "5,000,001 features"),
    (sparse_fields, ".geojson", "225,000,000 attribute values"),
    (deep_json, ".geojson", "100 levels"),
    (deep_value, ".geojson", "100 levels"),
    (deep_xml, ".kml", "100 levels"),
    (multiplying_entities, ".kml", "ENTITY"),
    (multiplying_blocks, ".dxf", "10,000,000,000 features"),
    (block_inside_itself, ".dxf", "100 levels"),
    (endless_view, ".gpkg", "cannot run"),
    (pipe, ".gpkg", "not an ordinary file"),
]


@pytest.mark.skipif(sys.platform != "linux", reason="the caps need Linux")
def test_refusals_come_within_a_cap_on_memory_and_time(tmp_path):
    expected = {}
    for make, suffix, words in CASES:
        path = tmp_path / f"{make.__name__}{suffix}"
        make(path)
        expected[str(path)] = words
    command = [sys.executable, "-c", CAPPED_READER, *expected]
    run = subprocess.run(command, capture_output=True, text=True, timeout=300, cwd=samples.ROOT)
    assert run.returncode == 0, run.stderr
    told = json.loads(run.stdout)
    assert {path: told[path] for path, words in expected.items() if words not in told[path]} == {}


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".fgb", ".gdb", ".geojson", ".kml"])
@pytest.mark.parametrize(("limit", "most"), [("MAX_FEATURES", 9), ("MAX_VERTICES", 49)])
def test_features_and_vertices_are_counted_in_every_format(
    tmp_path, monkeypatch, suffix, limit, most
):
    path = write(tmp_path / f"a{suffix}", samples.zones(shapes=[BOX] * 10))
    monkeypatch.setattr(size_limits, limit, most)
    with pytest.raises(InputError, match=f"over the limit of {most}"):
        read(path)


def test_a_workbook_has_a_lower_limit_than_a_zip(tmp_path, monkeypatch):
    monkeypatch.setattr(size_limits, "MAX_WORKBOOK_UNPACKED_BYTES", 1000)
    size_limits.check_zip(pack(tmp_path / "a.zip", {"sheet.xml": "x" * 1001}))
    with pytest.raises(InputError, match="unpacks to"):
        size_limits.check_zip(pack(tmp_path / "a.xlsx", {"sheet.xml": "x" * 1001}))


def test_a_zip_with_a_password(tmp_path):
    content = bytearray(pack(tmp_path / "a.zip", {"a.shp": "x"}).read_bytes())
    content[content.index(b"PK\x01\x02") + 8] |= 1
    (tmp_path / "a.zip").write_bytes(content)
    with pytest.raises(InputError, match="password"):
        size_limits.check_zip(tmp_path / "a.zip")


@pytest.mark.parametrize(
    ("rows", "columns", "told"),
    [(5_000_001, 1, "rows"), (1, 16_385, "columns"), (1_000_000, 51, "cells")],
)
def test_table_sizes(rows, columns, told):
    size_limits.check_table_size(1_000_000, 50, where="a.csv")
    with pytest.raises(InputError, match=f"{told}, over the limit"):
        size_limits.check_table_size(rows, columns, where="a.csv")
