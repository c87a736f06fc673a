"""IBGE's data for an area, saved as files that a study can name."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.model.labels import fold
from popgeo.write.folder.keeping import differs
from popgeo.write.gis.plain_layer import write_plain_layer
from popgeo.write.output import is_one_file, replace_file
from popgeo.write.tables import write_csv

_SUFFIXES = dict.fromkeys(["census", "estimates", "households", "ages"], ".csv") | {
    "polygons": ".gpkg"
}


def download(area: str, kinds: Sequence[str], out: Path, log: Log) -> list[Path]:
    """Nothing is written until everything has arrived."""
    paths = _paths(area, list(dict.fromkeys(kinds)), out)
    writers = {path: _fetched(kind, area, log) for kind, path in paths.items()}
    for path, write in writers.items():
        replace_file(path, write, [], log, differs)
    return list(writers)


def _paths(area: str, kinds: list[str], out: Path) -> dict[str, Path]:
    suffix = out.suffix.lower()
    if not is_one_file(out):
        stem = "-".join(filter(None, map(fold, re.split(r"\W+", area))))
        return {kind: out / f"{stem}-{kind}{_SUFFIXES[kind]}" for kind in kinds}
    for kind in kinds:
        if _SUFFIXES[kind] == suffix:
            return {kind: out}
    raise InputError(
        "{file}: fetch writes tables as .csv and polygons as .gpkg. Give such a name, or a folder.",
        file=out.name,
    )


def _fetched(kind: str, area: str, log: Log) -> Callable[[Path], None]:
    from popgeo.read.ibge import fetch as ibge

    if kind == "polygons":
        return partial(write_plain_layer, ibge.fetch_polygons(area, log), name="places")
    tables = {
        "census": ibge.fetch_census,
        "estimates": ibge.fetch_estimates,
        "households": ibge.fetch_households,
        "ages": ibge.fetch_ages,
    }
    return partial(write_csv, tables[kind](area, log), language="en")
