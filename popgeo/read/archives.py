"""Zip, KMZ and 7z files, unpacked to a temporary folder once they are checked."""

import lzma
import shutil
import struct
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from popgeo.language.errors import InputError
from popgeo.read import size_limits

SEVEN_ZIP = b"7z\xbc\xaf\x27\x1c"
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods")
_NAME_IS_UTF8 = 0x800


@contextmanager
def unpacked(path: Path, where: str) -> Iterator[tuple[Path, list[Path]]]:
    """A temporary folder, and the archive's files in it."""
    with tempfile.TemporaryDirectory(prefix="popgeo-", ignore_cleanup_errors=True) as name:
        folder = Path(name, path.name)
        yield folder, _unpack_7z(path, folder) if _is_7z(path) else _unpack_zip(path, folder, where)


def names_in(path: Path) -> list[str]:
    """The names of an archive's files; none if it cannot be opened."""
    try:
        if _is_7z(path):
            import py7zr

            with _refusing_bad_7z(path), py7zr.SevenZipFile(path) as packed:
                return list(packed.getnames())
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except size_limits.ZIP_ERRORS:
        return []


def _is_7z(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(len(SEVEN_ZIP)) == SEVEN_ZIP


def _is_hidden(name: str) -> bool:
    return any(part.startswith((".", "__MACOSX")) for part in PureWindowsPath(name).parts)


def _unpack_7z(path: Path, folder: Path) -> list[Path]:
    import py7zr

    with _refusing_bad_7z(path), py7zr.SevenZipFile(path) as archive:
        if archive.needs_password():
            raise size_limits.locked(path)
        members = [(one.filename, one.is_symlink or one.is_junction) for one in archive.files]
        size_limits.check_packed(members, sum(one.uncompressed for one in archive.files), path)
        archive.extractall(folder)
    files = sorted(one for one in folder.rglob("*") if one.is_file())
    return [one for one in files if not _is_hidden(str(one.relative_to(folder)))]


@contextmanager
def _refusing_bad_7z(path: Path) -> Iterator[None]:
    from py7zr import exceptions

    try:
        yield
    except InputError:
        raise
    except (exceptions.PasswordRequired, exceptions.UnsupportedCompressionMethodError):
        raise size_limits.locked(path) from None
    except (exceptions.ArchiveError, lzma.LZMAError, struct.error, *size_limits.ZIP_ERRORS):
        raise size_limits.damaged(path.name) from None


def _unpack_zip(path: Path, folder: Path, where: str) -> list[Path]:
    size_limits.check_zip(path)
    written = []
    with zipfile.ZipFile(path) as archive:
        for member in archive.infolist():
            parts = PureWindowsPath(_member_name(member)).parts
            if _is_hidden(member.filename) or not parts or member.filename.endswith(("/", "\\")):
                continue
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
                    file=where,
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
