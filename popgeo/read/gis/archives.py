"""Zip and KMZ files: unpacked to a temporary folder, once checked, and searched for layers."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from popgeo.language.errors import InputError
from popgeo.language.text import listing
from popgeo.model.labels import match_labels
from popgeo.read import size_limits
from popgeo.read.gis import common
from popgeo.read.gis.common import LayerFile
from popgeo.read.gis.formats.databases import database_layers
from popgeo.read.gis.formats.detection import LAYER_SUFFIXES, layer_format

_NAME_IS_UTF8 = 0x800


@contextmanager
def unpacked(file: LayerFile) -> Iterator[list[LayerFile]]:
    """The layer files in an archive, in order of name."""
    size_limits.check_zip(file.path)
    with tempfile.TemporaryDirectory(prefix="popgeo-", ignore_cleanup_errors=True) as name:
        folder = Path(name, file.path.name)
        members = _unpack(file, folder)
        paths = _layer_paths(folder, members)
        if not paths:
            raise InputError(
                "{file}: there is no layer in it, only: {members}. If one of those is another "
                "archive, unpack this one first.",
                file=file.where,
                members=listing([one.name for one in members] or ["-"]),
            )
        yield [
            replace(
                file, path=path, where=str(Path(file.where, path.relative_to(folder)).as_posix())
            )
            for path in paths
        ]


def choose_member(members: list[LayerFile], archive: LayerFile) -> LayerFile:
    """The file that holds the layer that the user named, or the only layer."""
    if len(members) == 1:
        return members[0]
    layers = [one for member in members for one in _layers_in(member)]
    short = [one.layer or one.path.stem for one in layers]
    long = [
        one.where.removeprefix(f"{archive.where}/") + (f"/{one.layer}" if one.layer else "")
        for one in layers
    ]
    is_named_in_full = archive.layer is not None and match_labels([archive.layer], long)
    names = long if is_named_in_full or len(set(short)) < len(short) else short
    return layers[names.index(common.choose_layer(names, archive.layer, archive.where))]


def _layers_in(member: LayerFile) -> list[LayerFile]:
    if layer_format(member) == "database":
        return [replace(member, layer=name) for name in database_layers(member)]
    return [replace(member, layer=None)]


def _unpack(file: LayerFile, folder: Path) -> list[Path]:
    written = []
    with zipfile.ZipFile(file.path) as archive:
        for member in archive.infolist():
            parts = PureWindowsPath(_member_name(member)).parts
            is_hidden = any(part.startswith((".", "__MACOSX")) for part in parts)
            if is_hidden or not parts or member.filename.endswith(("/", "\\")):
                continue
            size_limits.check_nesting(len(parts), where=file.where)
            # On Windows, a colon in any part would name another drive.
            target = folder.joinpath(*(part.replace(":", "_") for part in parts))
            try:
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as source, target.open("xb") as copy:
                    shutil.copyfileobj(source, copy)
            except OSError as error:
                raise InputError(
                    '{file}: "{member}" cannot be unpacked ({reason}). Unpack the archive, and '
                    "name the file that is inside.",
                    file=file.where,
                    member=member.filename[:100],
                    reason=error.strerror,
                ) from None
            written.append(target)
    return written


def _member_name(member: zipfile.ZipInfo) -> str:
    """Unmarked names are in UTF-8 from macOS and Linux, and in cp850 from Windows in Brazil."""
    if member.flag_bits & _NAME_IS_UTF8:
        return member.filename
    try:
        raw = member.filename.encode("cp437")
    except UnicodeEncodeError:  # newer Pythons take the name from a Unicode extra field
        return member.filename
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return raw.decode("cp850")


def _layer_paths(folder: Path, members: list[Path]) -> list[Path]:
    geodatabases = {one.parent for one in members if one.suffix.lower() == ".gdbtable"}
    by_suffix = [one for one in members if one.suffix.lower() in LAYER_SUFFIXES]
    # A KMZ may lie in a zip, but nothing deeper; beside real layers, a .json is only metadata.
    left_out = (".zip", ".kmz") if folder.suffix.lower() == ".kmz" else (".zip",)
    files = [one for one in by_suffix if one.suffix.lower() not in left_out]
    surely = [one for one in files if one.suffix.lower() != ".json"]
    return sorted([*geodatabases, *surely] or files)
