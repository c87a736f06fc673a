"""Good replies from IBGE, kept on disk so that a study runs again offline.

An entry is `ibge-1/SERVER/NAME.json.gz`, holding `{"fetched": "2025-01-31", "replies": [...]}`.
A change to that form takes a new number in the folder's name.
"""

import gzip
import hashlib
import json
import os
import sys
import tempfile
import zlib
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

from popgeo.language.log import Log
from popgeo.read.ibge.client import base_url

FRESH_FOR = timedelta(days=30)


@dataclass(frozen=True)
class Entry:
    fetched: date
    replies: list[str]

    @property
    def is_fresh(self) -> bool:
        return timedelta(0) <= date.today() - self.fetched <= FRESH_FOR


def load(name: str) -> Entry | None:
    """The saved entry; None when there is none, or it is damaged."""
    try:
        saved = json.loads(gzip.decompress(_path(name).read_bytes()))
        return Entry(date.fromisoformat(saved["fetched"]), [str(one) for one in saved["replies"]])
    except (OSError, EOFError, zlib.error, ValueError, LookupError, TypeError):
        return None


def save(name: str, entry: Entry, log: Log) -> None:
    path = _path(name)
    content = json.dumps({"fetched": entry.fetched.isoformat(), "replies": entry.replies})
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, path.name)
            draft.write_bytes(gzip.compress(content.encode(), compresslevel=3))
            draft.replace(path)
    except OSError as error:
        log.warn(
            "The download cannot be kept in {folder} ({reason}), so it will not serve offline. "
            "Set POPGEO_CACHE to another folder.",
            folder=str(path.parent),
            reason=error.strerror,
        )


def system_folder(platform: str = sys.platform) -> Path:
    """Where each system keeps a program's cache."""
    if platform == "win32":
        local = os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local"
        return Path(local, "popgeo", "Cache")
    chosen = Path(os.environ.get("XDG_CACHE_HOME", "").strip())
    usual = Path.home() / ("Library/Caches" if platform == "darwin" else ".cache")
    return (chosen if chosen.is_absolute() else usual) / "popgeo"


def _path(name: str) -> Path:
    root = os.environ.get("POPGEO_CACHE") or system_folder()
    # By server, so that figures from a mirror or a test are never served as IBGE's.
    server = hashlib.sha256(base_url().encode()).hexdigest()[:12]
    return Path(root, "ibge-1", server, f"{name}.json.gz")
