"""The text of a file, whatever its encoding."""

import codecs
import re

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.read.accents import likeness, mended_accents
from popgeo.read.tables.sheet import INVISIBLE

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Windows, MS-DOS and the Mac save Portuguese in, the likeliest first.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_ASCII = bytes(range(128))
_UTF8_ACCENT = re.compile(rb"(\xc3[\x80-\xbc])")
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19]")


def decode(content: bytes, encoding: str | None, log: Log, *, where: str) -> str:
    text = _as_stated(content, encoding, where) if encoding else _detected(content, log, where)
    text = text.rstrip("\0")
    if "\0" in text or _CONTROLS.search(text, 0, 4096):
        raise InputError(
            "{where}: this is not a table that popgeo can read. Save it as CSV, XLSX, XLS or ODS, "
            "or state its `encoding`.",
            where=where,
        )
    for character in INVISIBLE:
        text = text.replace(character, "")
    return text


def _as_stated(content: bytes, encoding: str, where: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeError as error:
        raise InputError(
            "{where}, line {line}: the text is not in the encoding {encoding}. "
            "State another `encoding`, or save the file as UTF-8.",
            where=where,
            line=content.count(b"\n", 0, getattr(error, "start", 0)) + 1,
            encoding=encoding,
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            '{where}: there is no encoding "{encoding}". Try utf-8, cp1252 or utf-16.',
            where=where,
            encoding=encoding,
        ) from None


def _detected(content: bytes, log: Log, where: str) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return _as_stated(content, encoding, where)
    start = content[:400]
    if start.count(0) > len(start) / 3:
        little = start[1::2].count(0) > start[::2].count(0)
        return _as_stated(content, "utf-16-le" if little else "utf-16-be", where)
    content = content.removeprefix(codecs.BOM_UTF8)
    try:
        text = content.decode("utf-8")
    except UnicodeDecodeError:
        return _from_code_page(content, log, where)
    return mended_accents([text], where, log).get(text, text)


def _from_code_page(content: bytes, log: Log, where: str) -> str:
    lines = content.splitlines(keepends=True)
    as_utf8 = [_utf8_or_none(line) for line in lines]
    others = b"".join(line for line, text in zip(lines, as_utf8, strict=True) if text is None)
    accents = _UTF8_ACCENT.sub(b"", others).translate(None, _ASCII)[:10_000]
    encoding = max(_CODE_PAGES, key=lambda page: likeness(accents, page))
    if likeness(accents, encoding) < 0.4 * len(accents) and b"\0" not in content:
        raise InputError(
            "{where}, line {line}: the text's encoding could not be told. "
            "State its `encoding`, or save the file as UTF-8.",
            where=where,
            line=as_utf8.index(None) + 1,
        )
    if encoding == _CODE_PAGES[0]:
        log.remark("{where}: the text was read as Windows-1252.", where=where)
    else:
        log.warn(
            "{where}: the text was read as {encoding}. If accents look wrong, state `encoding`.",
            where=where,
            encoding=encoding,
        )
    # Files that were pasted together have lines in each encoding.
    return "".join(
        _mixed_line(line, encoding) if text is None else text
        for line, text in zip(lines, as_utf8, strict=True)
    )


def _mixed_line(line: bytes, encoding: str) -> str:
    """One stray byte must not garble the accents that are in UTF-8 beside it."""
    pieces = _UTF8_ACCENT.split(line)
    return "".join(
        piece.decode("utf-8" if position % 2 else encoding, "replace")
        for position, piece in enumerate(pieces)
    )


def _utf8_or_none(line: bytes) -> str | None:
    try:
        return line.decode("utf-8")
    except UnicodeDecodeError:
        return None
