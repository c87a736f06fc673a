"""A figure as wide as an A4 page's text, with its title, legend and source, as PNG and SVG."""

import io
import math
import re
import textwrap
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Affine2D
from PIL import Image

from popgeo.language.text import format_number, translate
from popgeo.model.results import Results
from popgeo.write.story import palettes
from popgeo.write.story.credits import credit_line

WIDTH_PT = 453.6  # 16 cm
MARGIN_PT = 9.0
DPI = 200
POINTS_PER_INCH = 72
GREY = "#595959"
SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # "R$ 1 a R$ 2" is a name, not a formula
    "font.size": 8,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.color": palettes.INK,
    "text.hinting": "none",
    "svg.fonttype": "none",
    "svg.hashsalt": "popgeo",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "ytick.major.size": 0,
}
_LEGEND_PT = 7.5
_ROW_PT = 12.0
_KEY_PT = 22.0
_WIDEST_SIDE_LEGEND_PT = 135
_MOST_SIDE_ENTRIES = 14
_LONGEST_LABEL = 70


@dataclass(frozen=True)
class Key:
    """A line of the legend: a patch of colour or, given `line`'s properties, a line or marker."""

    label: str
    colour: str
    line: dict[str, Any] = field(default_factory=dict)


def width_pt(text: str, size: float) -> float:
    """An estimate on the wide side, which is far cheaper than laying the text out."""
    return size * sum(
        0.72 if letter.isupper() else 0.64 if letter.isdigit() else 0.55 for letter in text
    )


def wrapped(text: str, size: float, room_pt: float, most_lines: int) -> list[str]:
    letters = max(4, int(len(text) * room_pt / max(width_pt(text, size), 1)))
    return textwrap.wrap(text, letters, max_lines=most_lines, placeholder="…")


class Page:
    """Positions are in points from the bottom left. The caller draws inside `body`."""

    def __init__(
        self,
        results: Results,
        title: str,
        keys: Sequence[Key],
        height_pt: float,
        *,
        legend_title: str = "",
        subtitle: str = "",
        beside: bool = False,
    ) -> None:
        self.language = results.language
        self.title = self.say(title)
        room = WIDTH_PT - 2 * MARGIN_PT
        titles = wrapped(self.title, 12.5, room, 3)
        subtitles = wrapped(self.say(subtitle or results.title), 8.5, room, 2)
        sources = wrapped(self.say(credit_line(results)), 6.3, room, 6)
        labels = [self.say(key.label, _LONGEST_LABEL) for key in keys]
        heading = self.say(legend_title)

        column_pt = _KEY_PT + 8 + max((width_pt(label, _LEGEND_PT) for label in labels), default=0)
        beside = beside and len(keys) <= _MOST_SIDE_ENTRIES and column_pt <= _WIDEST_SIDE_LEGEND_PT
        rows = len(keys) if beside else math.ceil(len(keys) / max(1, int(room // column_pt)))
        legend_pt = (rows + bool(heading)) * _ROW_PT
        if beside:
            column_pt = max(column_pt, width_pt(heading, _LEGEND_PT + 1))
            height_pt = max(height_pt, legend_pt)
        footer_pt = MARGIN_PT + 8.5 * len(sources) + 6
        bottom = footer_pt + (0 if beside else legend_pt + 6)
        total_pt = bottom + height_pt + 14 * len(titles) + 11 * len(subtitles) + 10 + MARGIN_PT
        # Whole pixels, so that the PNG and the SVG have the same layout.
        inches = math.ceil(total_pt / POINTS_PER_INCH * DPI) / DPI

        self.figure = Figure((WIDTH_PT / POINTS_PER_INCH, inches), dpi=DPI)
        self.points = Affine2D().scale(1 / POINTS_PER_INCH) + self.figure.dpi_scale_trans
        self.body = (MARGIN_PT, bottom, room - (column_pt + 6 if beside else 0), height_pt)
        self.svg_parts: dict[str, str] = {}  # markup that replaces the empty group of that id

        top = total_pt - MARGIN_PT
        self._lines(titles, top - 10, 14, size=11, weight="bold")
        self._lines(subtitles, top - 14 * len(titles) - 9, 11, size=8.5, color=GREY)
        self._lines(sources, footer_pt - 12, 8.5, size=6.3, color=GREY)
        left = WIDTH_PT - MARGIN_PT - column_pt if beside else MARGIN_PT
        if heading:
            self.text(left, footer_pt + legend_pt - 8, heading, size=_LEGEND_PT, weight="bold")
        for number, (key, label) in enumerate(zip(keys, labels, strict=True)):
            column, row = divmod(number, rows)
            self._key(
                key, label, left + column * column_pt, footer_pt + (rows - 1 - row) * _ROW_PT + 2
            )

    def say(self, text: str, most_letters: int = 1000) -> str:
        """In the reader's language, on one line, without characters that XML cannot hold."""
        words = " ".join(translate(text, self.language).split())
        words = "".join(letter for letter in words if letter.isprintable())
        return words if len(words) <= most_letters else words[: most_letters - 1] + "…"

    def text(self, x: float, y: float, words: str, **style: Any) -> None:
        self.figure.text(x, y, words, transform=self.points, **style)

    def line(self, xs: Sequence[float], ys: Sequence[float], **style: Any) -> None:
        self.figure.add_artist(Line2D(xs, ys, transform=self.points, **style))

    def axes(self, left: float, bottom: float, width: float, height: float) -> Axes:
        total = self.figure.get_figheight() * POINTS_PER_INCH
        axes = self.figure.add_axes(
            (left / WIDTH_PT, bottom / total, width / WIDTH_PT, height / total)
        )
        numbers = FuncFormatter(lambda value, _: self.number(round(value, 9) + 0.0, ",.12g"))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(numbers)
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        return axes

    def number(self, value: float, spec: str) -> str:
        return format_number(value, spec, self.language).replace("-", "−")

    def save(self, folder: Path, name: str) -> list[Path]:
        png, svg = folder / f"{name}.png", folder / f"{name}.svg"
        canvas = FigureCanvasAgg(self.figure)
        pixels, size = canvas.print_to_buffer()  # type: ignore[no-untyped-call]
        # Without the alpha band and at a low level, packing takes a fraction of savefig's time.
        Image.frombytes("RGB", size, pixels, "raw", "RGBX").save(
            png, dpi=(DPI, DPI), compress_level=2
        )
        drawn = io.StringIO()
        self.figure.savefig(
            drawn,
            format="svg",
            dpi=DPI,
            metadata={"Title": self.title, "Date": None, "Creator": "popgeo"},
        )
        markup = drawn.getvalue()
        for group, part in self.svg_parts.items():
            markup = markup.replace(f'<g id="{group}"/>', part, 1)
        svg.write_text(markup, encoding="utf-8", newline="\n")
        return [png, svg]

    def _lines(self, lines: Sequence[str], baseline: float, leading: float, **style: Any) -> None:
        for number, words in enumerate(lines):
            self.text(MARGIN_PT, baseline - number * leading, words, **style)

    def _key(self, key: Key, label: str, x: float, y: float) -> None:
        if key.line:
            self.line([x, x + 8, x + 16], [y + 3] * 3, color=key.colour, markevery=[1], **key.line)
        else:
            patch = Rectangle(
                (x, y - 1.5), 16, 9, facecolor=key.colour, edgecolor=GREY, linewidth=0.3
            )
            patch.set_transform(self.points)
            self.figure.add_artist(patch)
        self.text(x + _KEY_PT, y, label, size=_LEGEND_PT)


def file_part(number: int, name: str) -> str:
    """A user's name as part of a file name on any system; the number keeps homonyms apart.

    >>> file_part(2, "../São João: CON")
    '2_sao-joao-con'
    """
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
    return f"{number}_{'-'.join(re.findall('[a-z0-9]+', plain))[:40]}".rstrip("_-")
