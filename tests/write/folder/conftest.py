import sqlite3
from contextlib import closing

import pytest

from popgeo.write import writers
from popgeo.write.folder import guards
from tests.write.folder.runs import FIRST, write


@pytest.fixture
def quick(monkeypatch):
    monkeypatch.setattr(guards, "PATIENCE_SECONDS", 0.1)

    def database(results, path):
        with closing(sqlite3.connect(path)) as connection:
            connection.execute(f'CREATE TABLE "{results.title}" (id)')

    for name in set(writers.FILES) - {"results.gpkg"}:
        monkeypatch.setitem(writers.PARTS, name, lambda r, path: path.write_text(r.title))
    monkeypatch.setitem(writers.PARTS, "results.gpkg", database)
    monkeypatch.setitem(writers.PARTS, "figures", lambda _, folder: folder.mkdir())


@pytest.fixture
def out(tmp_path, quick):
    """A folder that holds an earlier run."""
    write(FIRST, tmp_path / "out")
    return tmp_path / "out"
