"""Telling and mending the encoding of Portuguese text, in tables and layers alike."""

import re
from collections.abc import Iterable

from popgeo.language.log import Log

_PORTUGUESE = "áàâãçéêíóôõúüÁÂÃÇÉÊÍÓÔÕÚ"
_PUNCTUATION = "ºª°²³¹–—‘’“”…§\xa0ñèÀÜ"
# Windows passes through the five bytes that cp1252 leaves undefined.
_TO_BYTE = {ord(bytes([b]).decode("cp1252", "ignore") or chr(b)): b for b in range(128, 160)}
_GARBLED = re.compile(f"[ÃÂ][\x80-\xbf{''.join(map(chr, _TO_BYTE))}]|ï»¿")


def likeness(sample: bytes, encoding: str) -> float:
    """How many of the sample's characters are ones that Portuguese has, in this encoding."""
    text = sample.decode(encoding, "replace")
    return sum(map(text.count, _PORTUGUESE)) + 0.9 * sum(map(text.count, _PUNCTUATION))


def mended_accents(texts: Iterable[str], where: str, log: Log) -> dict[str, str]:
    """The texts that were opened as cp1252 and saved again, each with what it was in UTF-8."""
    mended = {}
    for text in filter(_GARBLED.search, texts):
        try:
            mended[text] = text.translate(_TO_BYTE).encode("latin-1").decode()
        except UnicodeError:
            continue
    if mended:
        log.warn('{where}: garbled accents, such as "Ã£" for "ã", were repaired.', where=where)
    return mended
