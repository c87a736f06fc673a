"""Reasons not to write a file: it is an input, it is in use, or the system refuses."""

import errno
import os
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from popgeo.language.errors import InputError
from popgeo.language.text import Text

_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_FULL_IN_WORDS = (
    *("no space left", "disk is full", "file too large", "disk i/o error"),
    "failed to commit transaction",  # all that GDAL may say
)
_WINDOWS_IN_USE = (32, 33)  # sharing and lock violations
_WINDOWS_LONGEST_PATH = 259
# Antivirus and indexers hold a new file for a moment.
PATIENCE_SECONDS = 2.0
_SQLITE_COMPANIONS = ("-wal", "-shm", "-journal")

T = TypeVar("T")


def check_targets(targets: Iterable[Path], inputs: Sequence[Path]) -> None:
    """Refuse, with every reason at once, unless each of these files may be written."""
    faults = [fault for target in targets if (fault := _fault(target, inputs))]
    if faults:
        raise InputError.of(dict.fromkeys(faults))


def patiently(action: Callable[..., T], *arguments: object) -> T:
    """Try again for a while if another program holds the file."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while True:
        try:
            return action(*arguments)
        except OSError as error:
            held = isinstance(error, PermissionError) or error.errno == errno.EBUSY
            if not held or time.monotonic() > deadline:
                raise
            time.sleep(0.05)


def is_input(path: Path, inputs: Sequence[Path]) -> bool:
    """The system knows two names of one file, be they links or another letter case."""
    return any(_same(path, source) for source in inputs)


def in_use(path: Path) -> Text | None:
    """Why another program seems to have this file open, if one does."""
    is_geopackage = path.suffix.lower() == ".gpkg"
    if is_geopackage:
        # SQLite would apply the old file's pending changes to the new one, and ruin it.
        beside = (path.with_name(path.name + ending) for ending in _SQLITE_COMPANIONS)
        if companion := next((one for one in beside if os.path.lexists(one)), None):
            return Text(
                "{file} is open in QGIS or another program, and was left as it is. Close it and "
                "run again, or write elsewhere with -o. If nothing has it open, open and close it "
                "once, so that {companion} goes away.",
                file=str(path),
                companion=companion.name,
            )
    if not path.is_file():
        return None
    for marker in (f"~${path.name}", f".~lock.{path.name}#"):  # Excel's and LibreOffice's
        if os.path.lexists(path.with_name(marker)):
            return Text(
                "{file} is open in Excel or LibreOffice, and was left as it is. Close it and run "
                "again, or write elsewhere with -o. If nothing has it open, delete {marker}.",
                file=str(path),
                marker=marker,
            )
    is_held = is_geopackage and (is_locked(path, PATIENCE_SECONDS) or _is_shown_in_qgis(path))
    return _open_elsewhere(path) if is_held else None


def is_locked(database: Path, seconds: float = 0) -> bool:
    """Whether anyone is reading or writing an SQLite file for that long. It is not changed."""
    if not database.is_file():  # connecting would create it
        return False
    try:
        with closing(sqlite3.connect(database.absolute(), timeout=seconds)) as connection:
            connection.execute("BEGIN EXCLUSIVE")
    except sqlite3.Error as error:
        return error.sqlite_errorname.startswith(("SQLITE_BUSY", "SQLITE_LOCKED"))
    return False


@contextmanager
def explaining(path: Path) -> Iterator[None]:
    """Turn the system's refusals to write `path` into a message with the way out."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        # GDAL and SQLite have errors of their own, and tell of a full disk only in words.
        full = any(words in str(error).lower() for words in _FULL_IN_WORDS)
        if full or getattr(error, "errno", None) in _FULL:
            raise InputError(
                "{file} could not be written: the disk is full, or failing. Earlier output was "
                "left as it is. Free some space there and in {temporary}, where files are first "
                "made, or write elsewhere with -o.",
                file=str(path),
                temporary=tempfile.gettempdir(),
            ) from error
        if isinstance(error, OSError):
            raise InputError(_refusal(path, error)) from error
        raise


def _is_shown_in_qgis(path: Path) -> bool:
    """QGIS takes no lock to show a file, and would go on showing the replaced one's numbers."""
    if os.name == "nt":  # which itself refuses to replace an open file
        return False
    import psutil

    target = os.path.realpath(path)
    for process in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if any(file.path == target for file in process.open_files()):
                libraries = process.memory_maps() if hasattr(process, "memory_maps") else []
                if "qgis" in process.name().lower() or any("libqgis" in x.path for x in libraries):
                    return True
    return False


def _fault(target: Path, inputs: Sequence[Path]) -> Text | None:
    with explaining(target):
        if is_input(target, inputs):
            return Text(
                "{file} is an input of this study, and would be overwritten. Choose another "
                "name or folder with -o.",
                file=str(target),
            )
        if target.exists() and not target.is_file():
            return Text(
                "{file} is there already, and is not an ordinary file. Choose another name or "
                "folder with -o.",
                file=str(target),
            )
        return _folder_fault(target) or in_use(target) or _read_only(target)


def _folder_fault(target: Path) -> Text | None:
    folder = next((one for one in target.parents if os.path.lexists(one)), Path())
    if not folder.is_dir():
        return Text(
            "{path} is not a folder, so nothing can be written in it. Give -o a folder, or a "
            "name ending in .csv, .xlsx, .gpkg, .docx or .html.",
            path=str(folder),
        )
    if not os.access(folder, os.W_OK | os.X_OK):
        return Text(
            "You may not write in the folder {folder}. Choose another with -o.", folder=str(folder)
        )
    return None


def _read_only(target: Path) -> Text | None:
    if not target.is_file():
        return None
    try:
        # Windows refuses this for a file that another program holds.
        patiently(target.open, "r+b").close()
    except OSError as error:
        return _refusal(target, error)
    return None


def _refusal(path: Path, error: OSError) -> Text:
    if getattr(error, "winerror", None) in _WINDOWS_IN_USE or error.errno == errno.EBUSY:
        return _open_elsewhere(path)
    longest = max(len(str(Path(one).absolute())) for one in (path, error.filename or path))
    if error.errno == errno.ENAMETOOLONG or (os.name == "nt" and longest > _WINDOWS_LONGEST_PATH):
        return Text(
            "{file} could not be written: its path is too long for this system (Windows stops at "
            "260 characters). Choose a shorter name, or a folder nearer the top, with -o.",
            file=str(path),
        )
    if isinstance(error, PermissionError):
        return Text(
            "{file} is open in another program, such as QGIS or Excel, or is read-only. Earlier "
            "output was left as it is. Close it and run again, or write elsewhere with -o.",
            file=str(path),
        )
    return Text(
        "{file} could not be written ({reason}). Earlier output was left as it is. Write "
        "elsewhere with -o.",
        file=str(path),
        reason=error.strerror or str(error),
    )


def _open_elsewhere(path: Path) -> Text:
    return Text(
        "{file} is open or locked in QGIS or another program, and was left as it is. Close it "
        "and run again, or write elsewhere with -o.",
        file=str(path),
    )


def _same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        # "new/../census.csv" is nothing yet, but is the census once its folder is made.
        return os.path.realpath(one) == os.path.realpath(other)
