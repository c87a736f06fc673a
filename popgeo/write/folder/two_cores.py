"""The parts of a large output are written by two processes: each takes the next that is free.

The second process is only a help. Whatever it leaves undone, for any reason, the first one
writes itself, so every error is raised there. `multiprocessing` is not used: on Windows and macOS
it would run the caller's script again.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

from popgeo.language.log import Log
from popgeo.language.text import Text
from popgeo.model.results import Results
from popgeo.write.writers import PARTS

LEAST_VALUES = 50_000  # with fewer, one process is as quick
_MOST_FEATURES = 250_000  # with more, a second copy of the results takes too much memory
_SECOND_PROCESS = (
    "import sys; sys.path[:] = sys.argv[3:]; "
    "from popgeo.write.two_cores import help_from_stdin; help_from_stdin(*sys.argv[1:3])"
)

Wait = Callable[[], object]


def write_every_part(results: Results, folder: Path, log: Log) -> None:
    """Write into `folder`, with the processes' notes to each other in a folder beside it."""
    notes = folder.with_name("progress")
    notes.mkdir()

    def tell() -> None:
        log.progress(Text("Writing"), len(list(notes.glob("*.done"))), len(PARTS))

    tell()
    with _second_process(results, folder, notes) as wait:
        for name in _claimed(notes):
            _write(name, results, folder, notes)
            tell()
        wait()
    for name in PARTS:
        if not (notes / f"{name}.done").exists():
            _write(name, results, folder, notes)
    tell()


def help_from_stdin(folder: str, notes: str) -> None:
    """What a freshly started second process runs."""
    _help(pickle.load(sys.stdin.buffer), Path(folder), Path(notes))


def _help(results: Results, folder: Path, notes: Path) -> None:
    parent = os.getppid()
    for name in _claimed(notes):
        _write(name, results, folder, notes)
        if os.getppid() != parent:  # it was killed
            return


def _claimed(notes: Path) -> Iterator[str]:
    for name in PARTS:
        try:
            (notes / name).touch(exist_ok=False)
        except FileExistsError:
            continue
        yield name


def _write(name: str, results: Results, folder: Path, notes: Path) -> None:
    """A part joins the others only when it is whole."""
    own = notes / f"process-{os.getpid()}"
    own.mkdir(exist_ok=True)
    PARTS[name](results, own / name)
    shutil.rmtree(folder / name, ignore_errors=True)
    (own / name).replace(folder / name)
    (notes / f"{name}.done").touch()


def _second_process(results: Results, folder: Path, notes: Path) -> AbstractContextManager[Wait]:
    features = sum(len(layer.features) for layer in results.layers.values())
    values = features + sum(paths.total.size for paths in results.paths)
    if values < LEAST_VALUES or features > _MOST_FEATURES or _cores() < 2:
        return nullcontext(lambda: None)
    # A fork costs nothing, but it is safe only on Linux, and with no other thread at work.
    if sys.platform == "linux" and threading.active_count() == 1:
        return _forked(results, folder, notes)
    # Inside QGIS or a frozen program, the executable is not Python.
    if Path(sys.executable or "").name.lower().startswith("python"):
        return _started(results, folder, notes)
    return nullcontext(lambda: None)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _forked(results: Results, folder: Path, notes: Path) -> Iterator[Wait]:
    running = []
    with suppress(OSError):
        running.append(os.fork())
    if running == [0]:
        try:
            _help(results, folder, notes)
        finally:
            os._exit(0)  # with none of the first process's clean-up

    def wait() -> None:
        with suppress(ChildProcessError):
            for child in running:
                os.waitpid(child, 0)
        running.clear()

    try:
        yield wait
    finally:
        with suppress(ProcessLookupError):
            for child in running:
                os.kill(child, signal.SIGKILL)
        wait()


@contextmanager
def _started(results: Results, folder: Path, notes: Path) -> Iterator[Wait]:
    command = [sys.executable, "-c", _SECOND_PROCESS, str(folder), str(notes), *map(str, sys.path)]
    process = None
    # A private file, since others may be able to write in the output folder.
    with suppress(OSError, pickle.PicklingError, TypeError), tempfile.TemporaryFile() as file:
        pickle.dump(results, file, pickle.HIGHEST_PROTOCOL)
        file.seek(0)
        quiet = subprocess.DEVNULL
        process = subprocess.Popen(command, stdin=file, stdout=quiet, stderr=quiet)
    try:
        yield process.wait if process else lambda: None
    finally:
        if process:
            process.kill()
            process.wait()
