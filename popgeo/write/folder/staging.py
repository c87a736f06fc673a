"""Files are built in a hidden folder beside their place, then all take it, or none does."""

import os
import shutil
import signal
import sqlite3
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from types import FrameType

from popgeo.write.folder.guards import explaining, is_locked

_PREFIX = ".popgeo-staging-"
_LOCK, _LOCKED = "lock", "locked"
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class _Interruptions:
    """Ctrl-C and a request to end both unwind the run, but never in the middle of a clean-up."""

    def __init__(self) -> None:
        self.received: int | None = None
        self.deferred = True

    def __call__(self, number: int, _: FrameType | None) -> None:
        self.received = number
        if not self.deferred:
            self.raise_any()

    def raise_any(self) -> None:
        if self.received is not None:
            self.deferred = True
            raise KeyboardInterrupt


class Staging:
    def __init__(self, root: Path, interruptions: _Interruptions) -> None:
        self.new, self._old = root / "new", root / "old"
        self._interruptions = interruptions
        self.new.mkdir()

    def retired(self, path: Path, number: int) -> Path:
        """Where an earlier file waits, to come back if the run fails or else to be deleted."""
        self._old.mkdir(exist_ok=True)
        return self._old / f"{number}-{path.name}"

    def commit(self, moves: Sequence[tuple[Path, Path]]) -> None:
        """Make every move, or undo those that were made."""
        self._interruptions.deferred = True
        with ExitStack() as undo:
            for source, target in moves:
                with explaining(source if target.parent == self._old else target):
                    _make_folders(target.parent, undo)
                    source.replace(target)
                undo.callback(target.replace, source)
            self._interruptions.raise_any()
            undo.pop_all()
        shutil.rmtree(self._old, ignore_errors=True)


@contextmanager
def staging_in(folder: Path) -> Iterator[Staging]:
    """However the block ends, no staging stays behind, nor a folder made for nothing."""
    with _catching_signals() as interruptions, ExitStack() as tidy:
        with explaining(folder):
            _make_folders(folder, tidy)
            _sweep(folder)
            root = _new_root(folder)
            tidy.callback(_discard, root)
            _hold_lock(root, tidy)
            staging = Staging(root, interruptions)
        try:
            interruptions.deferred = False
            interruptions.raise_any()
            yield staging
        finally:
            interruptions.deferred = True


@contextmanager
def _catching_signals() -> Iterator[_Interruptions]:
    """A caller's own handlers stay in charge, and only the main thread may set any."""
    interruptions = _Interruptions()
    numbers = [getattr(signal, name) for name in _STOP_SIGNALS if hasattr(signal, name)]
    usual = (signal.SIG_DFL, signal.default_int_handler)
    in_main = threading.current_thread() is threading.main_thread()
    before = {
        number: signal.signal(number, interruptions)
        for number in numbers
        if in_main and signal.getsignal(number) in usual
    }
    try:
        yield interruptions
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        if interruptions.received is not None:
            signal.raise_signal(interruptions.received)


def _make_folders(folder: Path, undo: ExitStack) -> None:
    for one in reversed([one for one in (folder, *folder.parents) if not one.is_dir()]):
        one.mkdir(exist_ok=True)
        undo.callback(_remove_if_empty, one)


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _new_root(folder: Path) -> Path:
    # Not tempfile.mkdtemp: on Windows its files would stay private to their owner once moved.
    root = folder / f"{_PREFIX}{os.urandom(6).hex()}"
    root.mkdir()
    return root


def _hold_lock(root: Path, tidy: ExitStack) -> None:
    """SQLite's is the one lock that works on every system, and it dies with its process."""
    with suppress(sqlite3.Error):  # some network drives have no locks
        lock = tidy.enter_context(closing(sqlite3.connect(root / _LOCK)))
        lock.execute("BEGIN EXCLUSIVE")
        (root / _LOCKED).touch()


def _sweep(folder: Path) -> None:
    """Clear away after runs that were killed outright."""
    for root in folder.glob(f"{_PREFIX}*"):
        with suppress(OSError):
            if not root.is_symlink() and (root / _LOCKED).exists() and not is_locked(root / _LOCK):
                _discard(root)


def _discard(root: Path) -> None:
    """Earlier files that could not be put back are kept, wherever they are."""
    if not any((root / "old").glob("*")):
        shutil.rmtree(root, ignore_errors=True)
