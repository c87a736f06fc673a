"""run.json: what a run was told, what it read, what it warned of and what it wrote."""

import hashlib
import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from popgeo.language.log import Log
from popgeo.language.text import translate
from popgeo.model.results import Results
from popgeo.version import __version__

RECORD = "run.json"
FORMAT = 1
_MOST_BYTES = 50_000_000
_HOME_DEPTH = 3  # the root, the users' folder and the user's name
# Anyone can edit a record, so only names of the kind that popgeo writes are believed.
_OWN_NAME = re.compile(
    r"results\.(gpkg|qgz|xlsx)|report\.(html|docx)"
    r"|tables/[\w-]+\.csv|figures/[\w-][\w.-]*\.(png|svg)"
)


def write_record(results: Results, log: Log, files: Mapping[str, str], path: Path) -> None:
    """`files` has the SHA-256 of each file written, by its path in the folder."""
    base, derived = _base_folder(results), results.calibration
    record = {
        "format": FORMAT,
        "program": "popgeo",
        "version": __version__,
        "title": results.title,
        "language": results.language,
        "method": results.method,
        "coefficients": derived
        and {"censuses": derived.censuses, "ibge_revision": derived.ibge_revision},
        "settings": results.study.model_dump(exclude_none=True),
        "inputs": [
            {"role": str(source.role), "path": source.path, "sha256": source.sha256}
            for source in results.sources
        ],
        "warnings": [
            translate(warning, results.language)
            for warning in dict.fromkeys([*results.warnings, *log.warnings])
        ],
        "remarks": [translate(remark, results.language) for remark in log.remarks],
        "files": [{"path": name, "sha256": digest} for name, digest in files.items()],
    }
    text = json.dumps(record, ensure_ascii=False, indent=2, default=lambda p: _relative(p, base))
    path.write_bytes((text + "\n").encode("utf-8", "backslashreplace"))


def earlier_files(folder: Path) -> dict[str, str]:
    """The SHA-256 of what an earlier run wrote here, by path; nothing if there is no proof."""
    path = folder / RECORD
    try:
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            return {}
        record = json.loads(path.read_bytes())
        if record["program"] != "popgeo":
            return {}
        listed = {entry["path"]: entry["sha256"] for entry in record["files"]}
        own = {name: digest for name, digest in listed.items() if _OWN_NAME.fullmatch(name)}
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return {}
    return own | {RECORD: ""}


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _base_folder(results: Results) -> Path:
    study_files = (source.path for source in results.sources if source.role == "Study file")
    return next((path.parent for path in study_files), Path())


def _relative(path: Path, base: Path) -> str:
    """The folder may be published, so it does not show the way to the user's own."""
    with suppress(ValueError):  # on another drive
        if len(Path(os.path.commonpath([path.absolute(), base.absolute()])).parts) >= _HOME_DEPTH:
            return Path(os.path.relpath(path, base)).as_posix()
    return path.name
