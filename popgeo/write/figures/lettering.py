"""The figures' typeface: how wide words are, and the outlines of their letters."""

import unicodedata
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from matplotlib.font_manager import FontProperties, findfont, fontManager
from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.path import Path

from popgeo.language.text import Language, format_number, translate
from popgeo.model.arrays import Floats
from popgeo.write.story.palettes import FONTS

SIZE_PT = 8.0  # the smallest that is printed
LINE_PT = 10.0
_EM = 100


class _Letter(NamedTuple):
    width: float  # in ems, as are the vertices
    vertices: Floats
    codes: np.ndarray


def plain(text: str, language: Language) -> str:
    """In the reader's language, on one line, without characters that XML cannot hold."""
    words = " ".join(unicodedata.normalize("NFC", translate(text, language)).split())
    return "".join(letter for letter in words if letter.isprintable())


def number(value: float, language: Language, spec: str = ",.12g") -> str:
    return format_number(round(value, 9) + 0.0, spec, language).replace("-", "−")


def width_pt(words: str, size: float = SIZE_PT, bold: bool = False) -> float:
    return size * _width_ems(words, bold)


def shortened(words: str, room_pt: float, size: float = SIZE_PT, bold: bool = False) -> str:
    if width_pt(words, size, bold) <= room_pt:
        return words
    ends = np.cumsum([size * _letter(letter, bold).width for letter in words])
    return words[: int(np.searchsorted(ends, room_pt - size))].rstrip() + "…"


def wrapped(
    words: str, room_pt: float, most_lines: int, size: float = SIZE_PT, bold: bool = False
) -> list[str]:
    """What does not fit in the last line, or in any line as one word, is cut short."""
    lines: list[str] = []
    for word in words.split():
        longer = f"{lines[-1]} {word}" if lines else ""
        if longer and (len(lines) == most_lines or width_pt(longer, size, bold) <= room_pt):
            lines[-1] = longer
        else:
            lines.append(word)
    if len(lines) > 1 and len(lines[-1]) <= 2 and " " in lines[-2]:  # "Zona Sul 1" keeps its 1
        lines[-2], last = lines[-2].rsplit(" ", 1)
        lines[-1] = f"{last} {lines[-1]}"
    return [shortened(line, room_pt, size, bold) for line in lines]


@lru_cache(4096)
def outline(words: str, bold: bool) -> Path:
    """In ems, from the left end of the baseline."""
    letters = [_letter(letter, bold) for letter in words]
    lefts = np.cumsum([0, *(letter.width for letter in letters)])
    vertices = [one.vertices + np.array([x, 0]) for one, x in zip(letters, lefts, strict=False)]
    return Path(np.concatenate(vertices), np.concatenate([one.codes for one in letters]))


@lru_cache(16384)
def _width_ems(words: str, bold: bool) -> float:
    return sum(_letter(letter, bold).width for letter in words)


@cache
def _letter(letter: str, bold: bool) -> _Letter:
    """One that no font has shows as a box in a PNG, and as itself in an SVG."""
    fonts = _fonts(bold)
    font = next((font for font in fonts if font.get_char_index(ord(letter))), fonts[-1])
    glyph = font.load_glyph(font.get_char_index(ord(letter)), LoadFlags.NO_HINTING)
    vertices, codes = font.get_path()
    return _Letter(glyph.linearHoriAdvance / 65536 / _EM, vertices / _EM, codes)


@cache
def _fonts(bold: bool) -> list[FT2Font]:
    installed = set(fontManager.get_font_names())
    looks: dict[str, Any] = {"style": "normal", "weight": "bold" if bold else "normal"}
    wanted = (FontProperties(family=name, **looks) for name in FONTS if name in installed)
    fonts = [FT2Font(findfont(one)) for one in wanted]
    for font in fonts:
        font.set_size(_EM, 72)
    return fonts
