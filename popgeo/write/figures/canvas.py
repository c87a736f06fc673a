"""A drawing as a list of shapes and words, which gives its SVG and its pixels alike.

Positions are in printed points, from the top left. The SVG has no ids and no style sheet, so
that many can stand in one page.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any, Literal

import numpy as np
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from popgeo.model.arrays import Integers, Mask
from popgeo.write.figures import lettering
from popgeo.write.story.palettes import FONTS, INK

WIDTH_PT = 453.6  # 16 cm, an A4 page's text
TALLEST_PT = 590.0  # leaves that page room for a caption and a source
DPI = 200
STEPS_A_POINT = 10
GREY = "#595959"
_PIXELS_A_POINT = DPI / 72
_HALO_PT = 2.3
_BASELINE_EMS = 0.35  # under the middle of a line
_FONTS = ", ".join(f"'{name}'" for name in FONTS) + ", sans-serif"
_LEFT_OF_ANCHOR = {"start": 0, "middle": 0.5, "end": 1}


@dataclass(frozen=True, eq=False)
class Outline:
    """Lines or rings, in whole steps."""

    vertices: Integers
    starts: Mask

    @classmethod
    def through(cls, xs: ArrayLike, ys: ArrayLike) -> "Outline":
        """Broken where a point is unknown."""
        points = np.column_stack(np.broadcast_arrays(xs, ys)).astype(float)
        known = np.isfinite(points).all(axis=1)
        starts = ~np.append(False, known[:-1])
        return cls(np.rint(points[known] * STEPS_A_POINT).astype(np.int64), starts[known])

    @cached_property
    def path(self) -> Path:
        path = Path(self.vertices, np.where(self.starts, Path.MOVETO, Path.LINETO))
        path.should_simplify = False
        return path

    @cached_property
    def svg(self) -> str:
        moves = np.diff(self.vertices, axis=0, prepend=0)
        steps = np.where(self.starts[:, None], self.vertices, moves)
        pattern = np.where(self.starts, "M%d %dl0 0", " %d %d").tolist()
        return "".join(pattern) % tuple(steps.ravel().tolist())


@dataclass(frozen=True)
class Shape:
    outline: Outline
    fill: str | None = None
    stroke: str | None = None
    width: float = 0.5
    dashes: Sequence[float] = ()  # lengths drawn and skipped, in line widths
    opacity: float = 1.0  # of the fill
    role: str = ""  # its class in the SVG


@dataclass(frozen=True)
class Words:
    x: float
    y: float  # of the line's middle
    text: str
    anchor: Literal["start", "middle", "end"] = "start"
    colour: str = INK
    size: float = lettering.SIZE_PT
    bold: bool = False
    halo: str | None = None


@dataclass(eq=False)
class Canvas:
    height: float
    width: float = WIDTH_PT
    marks: list["Shape | Words | tuple[Canvas, float, float]"] = field(default_factory=list)
    is_shared: bool = False  # by several pictures, so its pixels are worth keeping

    def add(self, outline: Outline, *looks: Any, **more: Any) -> None:
        if len(outline.starts):
            self.marks.append(Shape(outline, *looks, **more))

    def line(self, xs: ArrayLike, ys: ArrayLike, colour: str, *looks: Any, **more: Any) -> None:
        self.add(Outline.through(xs, ys), None, colour, *looks, **more)

    def box(self, x: float, y: float, width: float, height: float, *looks: Any) -> None:
        xs, ys = np.array([0, 1, 1, 0, 0]) * width, np.array([0, 0, 1, 1, 0]) * height
        self.add(Outline.through(x + xs, y + ys), *looks)

    def dot(self, x: float, y: float, radius: float, *looks: Any) -> None:
        turn = np.linspace(0, 2 * np.pi, 21)
        self.add(Outline.through(x + radius * np.cos(turn), y + radius * np.sin(turn)), *looks)

    def write(self, x: float, y: float, text: str, *looks: Any, **more: Any) -> None:
        if text.strip():
            self.marks.append(Words(x, y, text, *looks, **more))

    def place(self, other: "Canvas", x: float, y: float) -> None:
        self.marks.append((other, x, y))

    def svg(self, title: str) -> str:
        size = f"{self.width:g} {self.height:.1f}"
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" role="img" width="{self.width:g}pt" '
            f'height="{self.height:.1f}pt" viewBox="0 0 {size}" font-family="{_FONTS}" '
            f'stroke-linejoin="round">\n<title>{escape(title)}</title>\n'
            f'<rect width="100%" height="100%" fill="#fff"/>\n{"".join(self._markup())}</svg>\n'
        )

    def pixels(self) -> np.ndarray:
        """On white: rows of red, green, blue and alpha."""
        return self._painted(255)

    def _painted(self, background: int) -> np.ndarray:
        size = [round(side * _PIXELS_A_POINT) for side in (self.width, self.height)]
        renderer = RendererAgg(size[0], size[1], DPI)  # type: ignore[no-untyped-call]
        bands = np.asarray(renderer.buffer_rgba())  # type: ignore[no-untyped-call]
        bands.fill(background)
        self._paint(renderer, 0, size[1] / _PIXELS_A_POINT)
        return bands

    @cached_property
    def _overlay(self) -> np.ndarray:
        return self._painted(0)[::-1].copy()

    def _markup(self) -> Iterator[str]:
        for mark in self.marks:
            if isinstance(mark, Shape):
                yield _shape_markup(mark)
            elif isinstance(mark, Words):
                yield _words_markup(mark)
            else:
                yield f'<g transform="translate({mark[1]:.1f} {mark[2]:.1f})">\n'
                yield from mark[0]._markup()
                yield "</g>\n"

    def _paint(self, renderer: RendererBase, left: float, top: float) -> None:
        """Agg counts from the bottom."""
        for mark in self.marks:
            if isinstance(mark, Shape):
                placed = _placed(1 / STEPS_A_POINT, -1 / STEPS_A_POINT, left, top)
                fill = to_rgba(mark.fill, mark.opacity) if mark.fill else None
                pen = _pen(renderer, mark.stroke, mark.width, mark.dashes)
                renderer.draw_path(pen, mark.outline.path, placed, fill)
            elif isinstance(mark, Words):
                _paint_words(renderer, mark, left, top)
            elif mark[0].is_shared:
                bands = mark[0]._overlay
                x, y = (round(_PIXELS_A_POINT * n) for n in (left + mark[1], top - mark[2]))
                renderer.draw_image(renderer.new_gc(), x, y - len(bands), bands)
            else:
                mark[0]._paint(renderer, left + mark[1], top - mark[2])


def _shape_markup(shape: Shape) -> str:
    looks = f' class="{shape.role}"' if shape.role else ""
    if shape.opacity < 1:
        looks += f' fill-opacity="{shape.opacity}"'
    if shape.stroke:
        width = shape.width * STEPS_A_POINT
        looks += f' stroke="{shape.stroke}" stroke-width="{width:g}"'
        if shape.dashes:
            looks += f' stroke-dasharray="{" ".join(f"{width * d:g}" for d in shape.dashes)}"'
    return (
        f'<path transform="scale({1 / STEPS_A_POINT})" fill="{shape.fill or "none"}"{looks} '
        f'd="{shape.outline.svg}"/>\n'
    )


def _words_markup(words: Words) -> str:
    start = (
        f'<text x="{words.x:.1f}" y="{words.y + _BASELINE_EMS * words.size:.1f}" '
        f'font-size="{words.size:g}" text-anchor="{words.anchor}"'
    ) + (' font-weight="bold"' if words.bold else "")
    end = f">{escape(words.text, quote=False)}</text>\n"
    # A halo of its own, since word processors ignore paint-order.
    halo = f'{start} class="halo" fill="none" stroke="{words.halo}" stroke-width="{_HALO_PT}"{end}'
    return (halo if words.halo else "") + f'{start} fill="{words.colour}"{end}'


def _paint_words(renderer: RendererBase, words: Words, left: float, top: float) -> None:
    width = lettering.width_pt(words.text, words.size, words.bold)
    x = left + words.x - _LEFT_OF_ANCHOR[words.anchor] * width
    placed = _placed(words.size, words.size, x, top - words.y - _BASELINE_EMS * words.size)
    letters = lettering.outline(words.text, words.bold)
    if words.halo:
        renderer.draw_path(_pen(renderer, words.halo, _HALO_PT), letters, placed)
    renderer.draw_path(_pen(renderer, None, 0), letters, placed, to_rgba(words.colour))


def _placed(across: float, up: float, x: float, y: float) -> Affine2D:
    return Affine2D.from_values(*(_PIXELS_A_POINT * n for n in (across, 0, 0, up, x, y)))


def _pen(
    renderer: RendererBase, colour: str | None, width: float, dashes: Sequence[float] = ()
) -> Any:
    pen = renderer.new_gc()
    pen.set_linewidth(width if colour else 0)
    pen.set_foreground(colour or INK)
    pen.set_snap(False)
    if dashes:
        pen.set_dashes(0, [width * length for length in dashes])
    return pen
