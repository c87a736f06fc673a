"""How large an input may be. Every limit is well above real use, and checked before the work."""

import stat
import zipfile
import zlib
from pathlib import Path, PureWindowsPath

from popgeo.language.errors import InputError
from popgeo.language.text import Text

MEGABYTE = 1_000_000

MAX_FILE_BYTES = 4_000 * MEGABYTE
MAX_TABLE_BYTES = 500 * MEGABYTE
MAX_JSON_TABLE_BYTES = 60 * MEGABYTE  # parsed, JSON takes ten times its size
MAX_JSON_VALUES = 3_000_000
MAX_TEXT_LAYER_BYTES = 1_500 * MEGABYTE
MAX_UNPACKED_BYTES = 4_000 * MEGABYTE
MAX_WORKBOOK_UNPACKED_BYTES = 1_000 * MEGABYTE
MAX_ZIP_MEMBERS = 10_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 16_384
MAX_CELLS = 50_000_000
MAX_FEATURES = 5_000_000
MAX_VERTICES = 100_000_000
MAX_ATTRIBUTE_VALUES = 200_000_000
MAX_NESTING = 100

# Only nearly constant data packs this well; below the floor it is harmless.
MAX_PACKING_RATIO = 500
PACKING_RATIO_FLOOR_BYTES = 100 * MEGABYTE

_WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".ods")
_CHUNK_BYTES = 1 << 20
# Python unpacks the other methods without a bound on memory, and no GIS or spreadsheet writes them.
_COMPRESSIONS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, ValueError)


def check_file(path: Path, most_bytes: int | None = None) -> None:
    """Refuse what is absent, not an ordinary file, unreadable, empty or too large."""
    most_bytes = most_bytes or MAX_FILE_BYTES
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError("{file}: this is not an ordinary file. Name a file.", file=str(path))
        path.open("rb").close()
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            "{file}: there is no such file. Check its name and folder.", file=str(path)
        ) from None
    except OSError as error:
        raise InputError(
            "{file}: the file cannot be opened ({reason}). Close any program that is using it, "
            "and check its permissions.",
            file=str(path),
            reason=error.strerror,
        ) from None
    if status.st_size == 0:
        raise InputError("{file}: the file is empty. Download or save it again.", file=path.name)
    if status.st_size > most_bytes:
        raise InputError(
            "{file}: the file has {size:,.0f} MB, over the limit of {limit:,.0f} MB. "
            "Save only the part that the study needs.",
            file=path.name,
            size=status.st_size / MEGABYTE,
            limit=most_bytes / MEGABYTE,
        )


def check_zip(path: Path) -> None:
    """Refuse an archive or workbook that is damaged, unpacks to too much, or points outside itself.

    Every member is unpacked once, to nowhere, since the sizes that a zip declares can be false.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            _check_members(archive.infolist(), path)
            for member in archive.infolist():
                with archive.open(member) as stream:
                    # This stops at the declared size; a false one then fails the checksum.
                    while stream.read(_CHUNK_BYTES):
                        pass
    except InputError:
        raise
    except ZIP_ERRORS:
        raise damaged(path.name) from None


def damaged(where: str) -> InputError:
    return InputError(
        "{file}: the file is damaged or was cut short. Download or save it again.", file=where
    )


def locked(path: Path) -> InputError:
    return InputError(
        "{file}: the archive has a password or an unusual compression. "
        "Unpack it, and name the file that is inside.",
        file=path.name,
    )


def check_count(count: int, limit: int, what: Text, *, where: str) -> None:
    """Refuse more than `limit` of something; `what` is its name in the plural."""
    if count > limit:
        raise InputError(
            "{where}: {count:,} {what}, over the limit of {limit:,}. "
            "Save only the part that the study needs.",
            where=where,
            count=count,
            what=what,
            limit=limit,
        )


def check_table_size(rows: int, columns: int, *, where: str) -> None:
    check_count(rows, MAX_ROWS, Text("rows"), where=where)
    check_count(columns, MAX_COLUMNS, Text("columns"), where=where)
    check_count(rows * columns, MAX_CELLS, Text("cells"), where=where)


def check_nesting(depth: int, *, where: str) -> None:
    if depth > MAX_NESTING:
        raise too_deep(where)


def too_deep(where: str) -> InputError:
    return InputError(
        "{where}: the content is nested more than {limit} levels deep, which is the limit. "
        "Export it again from the program that made it.",
        where=where,
        limit=MAX_NESTING,
    )


def _check_members(members: list[zipfile.ZipInfo], path: Path) -> None:
    names = [(one.filename, stat.S_ISLNK(one.external_attr >> 16)) for one in members]
    check_packed(names, sum(one.file_size for one in members), path)
    if any(one.flag_bits & 1 or one.compress_type not in _COMPRESSIONS for one in members):
        raise locked(path)


def check_packed(members: list[tuple[str, bool]], unpacked_bytes: int, path: Path) -> None:
    """`members` are an archive's names, each with whether it is a link."""
    check_count(len(members), MAX_ZIP_MEMBERS, Text("packed files"), where=path.name)
    for member, is_link in members:
        name = PureWindowsPath(member)  # takes both kinds of slash, and drive letters
        if name.anchor or ".." in name.parts or is_link:
            raise InputError(
                '{file}: "{member}" points outside the archive. Pack the files again, '
                "from their own folder.",
                file=path.name,
                member=member,
            )
        check_nesting(len(name.parts), where=path.name)
    _check_unpacked_size(unpacked_bytes, path)


def _check_unpacked_size(unpacked_bytes: int, path: Path) -> None:
    is_workbook = path.suffix.lower() in _WORKBOOK_SUFFIXES
    limit = min(
        MAX_WORKBOOK_UNPACKED_BYTES if is_workbook else MAX_UNPACKED_BYTES,
        max(PACKING_RATIO_FLOOR_BYTES, MAX_PACKING_RATIO * path.stat().st_size),
    )
    if unpacked_bytes > limit:
        raise InputError(
            "{file}: it unpacks to {size:,.0f} MB, over the limit of {limit:,.0f} MB for a file "
            "of its kind and size. Save only the part that the study needs.",
            file=path.name,
            size=unpacked_bytes / MEGABYTE,
            limit=limit / MEGABYTE,
        )
