"""What an office on Windows does to a run: held files, shares, long paths, kills, full disks."""

import errno
import json
import os
import signal
import sqlite3
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pyogrio
import pytest

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.model.addresses import sqlite_address
from popgeo.write import writers
from popgeo.write.folder import guards
from popgeo.write.folder.staging import staging_in
from tests.write.folder.runs import FIRST, SECOND, posix, refused, snapshot, write

KILLED_AT_A_MOVE = """
import os, pathlib, signal, sys
from popgeo.language.log import Log
from popgeo.write.folder.staging import staging_in

out, left, move = pathlib.Path(sys.argv[1]), int(sys.argv[2]), pathlib.Path.replace

def counted(source, target):
    global left
    move(source, target)
    if not (left := left - 1):
        os.kill(os.getpid(), signal.SIGKILL)

pathlib.Path.replace = counted
with staging_in(out, Log()) as staging:
    (staging.new / "a").write_text("new")
    names = ("results.gpkg", "tables/census.csv", "run.json")
    staging.commit(dict.fromkeys((out / name for name in names), staging.new / "a"), {})
"""


def kill_after(moves, out):
    done = subprocess.run([sys.executable, "-c", KILLED_AT_A_MOVE, out, str(moves)], check=False)
    assert done.returncode == -signal.SIGKILL


def next_run_begins(out):
    with staging_in(out, log := Log()):
        return log.warnings


@posix
@pytest.mark.parametrize("moves", range(1, 8))  # the journal, three that leave, three that arrive
def test_a_kill_during_the_swap_mixes_nothing_and_is_undone(out, moves):
    before = snapshot(out)
    kill_after(moves, out)
    places = [out / "results.gpkg", out / "tables" / "census.csv", out / "run.json"]
    assert len({path.read_bytes() == b"new" for path in places if path.exists()}) <= 1
    assert (out / "run.json").exists() == all(path.exists() for path in places)
    (root,) = out.glob(".popgeo-*")
    (warning,) = next_run_begins(out)
    assert "were put back" in warning
    assert snapshot(out) == before
    assert not (Path(tempfile.gettempdir()) / root.name[1:]).exists()


@posix
def test_work_done_after_a_kill_is_not_undone(out):
    earlier = (out / "results.gpkg").read_bytes()
    kill_after(5, out)
    (out / "results.gpkg").write_text("an afternoon's work")
    next_run_begins(out)
    assert (out / "results.gpkg").read_text() == "an afternoon's work"
    assert (out / "results.kept-1.gpkg").read_bytes() == earlier


@posix
def test_a_kill_on_a_drive_without_locks_is_named_at_once_and_undone_later(out):
    before = snapshot(out)
    kill_after(3, out)
    (root,) = out.glob(".popgeo-*")
    (root / "locked").unlink()
    assert root.name in next_run_begins(out)[0]
    os.utime(root, (0, 0))
    assert "were put back" in next_run_begins(out)[0]
    assert snapshot(out) == before


def test_files_that_the_first_release_hid_are_named_and_kept(out):
    hidden = out / ".popgeo-staging-0123456789ab" / "old" / "0-results.gpkg"
    hidden.parent.mkdir(parents=True)
    hidden.write_text("earlier")
    (hidden.parents[1] / "locked").touch()
    write(SECOND, out, log := Log())
    assert hidden.parents[1].name in log.warnings[0] and hidden.read_text() == "earlier"


def test_a_journal_is_not_followed_out_of_its_folder(out):
    (mine := out.parent / "mine.txt").write_text("mine")
    (root := out / ".popgeo-01234567").mkdir()
    (root / "locked").touch()
    (root / "moves").write_text(json.dumps({"arriving": [], "leaving": [["a", "../mine.txt"]]}))
    write(SECOND, out)
    assert mine.read_text() == "mine"


def test_a_geopackage_locked_for_a_moment_is_waited_for(out, monkeypatch):
    monkeypatch.setattr(guards, "PATIENCE_SECONDS", 30)
    holder = sqlite3.connect(out / "results.gpkg", check_same_thread=False)
    holder.execute("BEGIN EXCLUSIVE")
    threading.Timer(0.3, holder.close).start()
    write(SECOND, out)
    assert (out / "report.html").read_text() == "second"


@pytest.mark.parametrize("target", ["", "tables/census.csv"])
def test_new_files_that_an_antivirus_holds_are_waited_for(out, monkeypatch, target):
    monkeypatch.setattr(guards, "PATIENCE_SECONDS", 30)
    move, free_at = Path.replace, []

    def held(source, place):
        if place.name == "census.csv":
            free_at.append(time.monotonic() + 0.3)
            if time.monotonic() < free_at[0]:
                raise PermissionError(errno.EACCES, "used by another process")
        return move(source, place)

    monkeypatch.setattr(Path, "replace", held)
    write(SECOND, out / target)
    assert len(free_at) > 1 and ",2000," in (out / "tables" / "census.csv").read_text()


@posix
def test_sqlite_opens_a_shares_path(out):
    share = PureWindowsPath(f"/{out}/results.gpkg")  # \\tmp\…, which is the same file here
    assert share.drive.startswith("\\\\")
    with pytest.raises(sqlite3.OperationalError, match="authority"):
        sqlite3.connect(share.as_uri(), uri=True)
    with closing(sqlite3.connect(sqlite_address(share, "mode=ro"), uri=True)) as connection:
        assert connection.execute("SELECT name FROM sqlite_master").fetchall() == [("first",)]


@pytest.mark.parametrize("name", ["!Projetos/saída; 2 #1", "!Projetos/plano!.gpkg"])
def test_signs_that_gdal_reads_in_a_path_are_only_text(tmp_path, town, monkeypatch, quick, name):
    monkeypatch.setitem(writers.PARTS, "results.gpkg", writers.FILES["results.gpkg"])
    (made,) = [path for path in write(town, tmp_path / name) if path.suffix == ".gpkg"]
    assert "sectors" in pyogrio.list_layers(made.rename(tmp_path / "plain.gpkg"))[:, 0]


@posix
def test_a_folder_is_written_wherever_its_own_files_fit(tmp_path, quick):
    longest = os.pathconf(tmp_path, "PC_PATH_MAX") - 1
    room = longest - len("/tables/estimates.csv") - 4 - len(str(tmp_path))
    folder = tmp_path.joinpath(*["d" * 99] * (room // 100 - 1), "e" * (99 + room % 100))
    write(FIRST, folder)
    write(SECOND, folder)
    assert (folder / "report.html").read_text() == "second"
    with pytest.raises(InputError, match="path is too long"):
        write(FIRST, folder / ("f" * 20))


def test_gdals_only_word_of_a_full_disk_is_explained(out, monkeypatch):
    def fail(*_):
        raise pyogrio.errors.DataSourceError("Failed to commit transaction")

    monkeypatch.setitem(writers.PARTS, "results.gpkg", fail)
    refused(SECOND, out, "disk is full")
