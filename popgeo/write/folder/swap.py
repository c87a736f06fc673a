"""Files change places all together or not at all, even if the process is killed meanwhile.

Every move is written in a journal first. Whoever finds a journal undoes its moves.
"""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from popgeo.write.folder.guards import explaining, patiently
from popgeo.write.folder.keeping import free_name

JOURNAL = "moves"


def swap(root: Path, leaving: Mapping[Path, Path], arriving: Mapping[Path, Path]) -> None:
    """Both map a file's place to where it waits. All leave before any arrives, so none mix.

    `root` is a folder beside those places. The swap holds once `settle` is called.
    """

    def named(path: Path) -> str:
        return path.relative_to(root.parent).as_posix()

    journal = {
        "leaving": [(named(place), named(waits)) for place, waits in leaving.items()],
        "arriving": [(named(place), *_stamp(waits)) for place, waits in arriving.items()],
    }
    with explaining(root.parent):
        draft = root / "draft"
        draft.write_text(json.dumps(journal), encoding="utf-8")
        flush(draft)
        patiently(draft.replace, root / JOURNAL)
    for place, waits in leaving.items():
        with explaining(place):
            patiently(place.replace, waits)
    for place, waits in arriving.items():
        with explaining(place):
            patiently(waits.replace, place)


def settle(root: Path) -> None:
    patiently((root / JOURNAL).unlink)


def undo(root: Path) -> bool:
    """Put back what an unsettled swap moved. False if something could not be."""
    if not (root / JOURNAL).exists():
        return True
    with suppress(OSError, ValueError, LookupError, TypeError):
        journal = json.loads((root / JOURNAL).read_bytes())
        for name, *stamp in journal["arriving"]:
            place = _beside(root, name)
            if place.is_file() and _stamp(place) == stamp:  # else somebody has worked on it
                patiently(place.unlink)
        for names in reversed(journal["leaving"]):
            place, waits = (_beside(root, name) for name in names)
            if os.path.lexists(waits):
                patiently(waits.replace, free_name(place) if os.path.lexists(place) else place)
        settle(root)
        return True
    return False


def _beside(root: Path, name: str) -> Path:
    """A folder may come from anyone, so its journal is not followed out of it."""
    path = root.parent / name
    if not path.parent.resolve().is_relative_to(root.parent.resolve()):
        raise ValueError(name)
    return path


def _stamp(path: Path) -> list[int]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns]


def flush(path: Path) -> None:
    """A full disk or a power cut must show before the earlier file is given up."""
    with patiently(path.open, "r+b") as file:
        os.fsync(file.fileno())
