"""Matching the labels that people type: classes, sectors, committees, headers."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from difflib import get_close_matches

from popgeo.language.text import Text

_WHOLE_WITH_DECIMALS = re.compile(r"-?\d+\.0+")
_SEPARATOR_BETWEEN_DIGITS = re.compile(r"(?<=\d)[\W_]+(?=\d)")
_NOT_KEPT = re.compile(r"[^\w|+]|_")


def label(value: object) -> str:
    """A cell or attribute as trimmed text; empty when it is missing.

    >>> label(1.0), label(" ZR-1 "), label(float("nan"))
    ('1', 'ZR-1', '')
    """
    if isinstance(value, str):
        return unicodedata.normalize("NFC", " ".join(value.split()))
    text = str(value)
    if text in ("None", "nan", "<NA>", "NaT"):
        return ""
    return text.partition(".")[0] if _WHOLE_WITH_DECIMALS.fullmatch(text) else text


def fold(value: object) -> str:
    """A label without case, accents, spaces or punctuation.

    Digits that were apart stay apart, since zone 1.1 is not zone 11.

    >>> fold("ZR-1"), fold("São João"), fold("1.0"), fold("ZR 1.1")
    ('zr1', 'saojoao', '1', 'zr1|1')
    """
    text = label(value)
    if _WHOLE_WITH_DECIMALS.fullmatch(text):
        text = text.partition(".")[0]
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    return _NOT_KEPT.sub("", _SEPARATOR_BETWEEN_DIGITS.sub("|", decomposed))


def match_labels(wanted: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """Pair each wanted label with the known one that it spells, leaving out the rest.

    Spelling is forgiven unless the known labels themselves differ only by it.

    >>> match_labels(["zr1", "ZR 2", "ZC"], ["ZR-1", "ZR-2", "ZR2"])
    {'zr1': 'ZR-1'}
    """
    spellings: dict[str, set[str]] = defaultdict(set)
    for name in known:
        spellings[fold(name)].add(name)
    matches = {}
    for name in wanted:
        candidates = spellings.get(fold(name), set())
        if name in candidates:
            matches[name] = name
        elif len(candidates) == 1:
            matches[name] = next(iter(candidates))
    return matches


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known label, with a space before it; else empty."""
    by_key = {fold(name): name for name in reversed(list(known))}
    nearest = get_close_matches(fold(wrong), by_key, n=1)
    return Text(' Did you mean "{nearest}"?', nearest=by_key[nearest[0]]) if nearest else ""
