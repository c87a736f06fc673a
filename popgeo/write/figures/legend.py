"""Legends: samples and their words, flowing down columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, pairwise
from typing import Literal

import numpy as np

from popgeo.write.figures.canvas import GREY, WIDTH_PT, Canvas
from popgeo.write.figures.lettering import LINE_PT, width_pt, wrapped

GAP_PT = 8.0
_MOST_LINES = 3


@dataclass(frozen=True)
class Key:
    """An entry, in the reader's language. A number's sample is its `tag`."""

    label: str
    kind: Literal["patch", "line", "dot", "ring", "mark", "number", "heading", "note"]
    colour: str = GREY
    width: float = 1.0
    dashes: Sequence[float] = ()
    tag: str = ""

    @cached_property
    def indent(self) -> float:
        if self.kind == "number":
            return max(width_pt(self.tag), width_pt("00")) + 4
        return 0 if self.kind in ("heading", "note") else 22

    @cached_property
    def full_width(self) -> float:
        return self.indent + width_pt(self.label, bold=self.kind == "heading") + 0.1

    def lines(self, room: float) -> list[str]:
        return wrapped(self.label, room - self.indent, _MOST_LINES, bold=self.kind == "heading")

    def height(self, room: float) -> float:
        above = {"number": -0.6, "heading": 5}.get(self.kind, 1.5)
        return above + LINE_PT * (1 if self.full_width <= room else len(self.lines(room)))


def fitting(keys: Sequence[Key], room: float, height: float) -> int:
    """How many of the first keys fit in a column. A heading stays with what it heads."""
    for count, key in enumerate(keys):
        height -= key.height(room)
        if height < 0:
            return count - (count > 0 and keys[count - 1].kind == "heading")
    return len(keys)


def column(keys: Sequence[Key], room: float) -> Canvas:
    canvas = Canvas(0, room)
    for key in keys:
        lines = key.lines(room)
        canvas.height += key.height(room)
        middle = canvas.height - LINE_PT * (max(len(lines), 1) - 0.5)
        sample(canvas, key, 0, middle)
        for row, words in enumerate(lines):
            canvas.write(key.indent, middle + row * LINE_PT, words, bold=key.kind == "heading")
    return canvas


def across(keys: Sequence[Key]) -> Canvas:
    """Under a picture. Each heading starts a group, whose columns are as wide as its words."""
    canvas = Canvas(0)
    for group in _groups(keys):
        height, room, columns = _split(group)
        left = 0.0
        for some in columns:
            canvas.place(column(some, room), left, canvas.height)
            left += min(room, max((key.full_width for key in some), default=0) + 10) + GAP_PT
        canvas.height += height
    return canvas


def height_across(keys: Sequence[Key]) -> float:
    return sum(_split(group)[0] for group in _groups(keys))


def with_legend(body: Canvas, keys: Sequence[Key]) -> Canvas:
    if keys:
        legend = across(keys)
        body.place(legend, 0, body.height + 2)
        body.height += legend.height + 5
    return body


def sample(canvas: Canvas, key: Key, x: float, y: float) -> None:
    if key.kind == "patch":
        canvas.box(x + 0.5, y - 4.5, 16, 9, key.colour, GREY, 0.3)
    elif key.kind == "line":
        canvas.line([x, x + 17], y, key.colour, key.width, key.dashes)
    elif key.kind == "mark":
        canvas.line(x + 8, [y - 4, y + 4], key.colour, 1.6)
    elif key.kind == "number":
        canvas.write(x + key.indent - 4, y, key.tag, "end", bold=True)
    elif key.kind in ("dot", "ring"):
        point(canvas, key, x + 8, y)


def point(canvas: Canvas, key: Key, x: float, y: float) -> None:
    canvas.dot(x, y, 2.1, key.colour if key.kind == "dot" else "#ffffff", key.colour, 0.8)


def _groups(keys: Sequence[Key]) -> Iterator[Sequence[Key]]:
    for _, group in groupby(keys, lambda key: key.kind == "heading"):
        yield list(group)


def _split(keys: Sequence[Key]) -> tuple[float, float, list[Sequence[Key]]]:
    """The lowest way to set keys across the page: its height, the columns' width, and each one."""
    widest = max(key.full_width for key in keys)
    most = int((WIDTH_PT + GAP_PT) // (widest + GAP_PT))
    counts = {most} if most >= 3 else {1, 2, 3}  # long words may be better wrapped
    return min((_in_columns(keys, count) for count in sorted(counts)), key=lambda way: way[0])


def _in_columns(keys: Sequence[Key], count: int) -> tuple[float, float, list[Sequence[Key]]]:
    room = (WIDTH_PT + GAP_PT) / count - GAP_PT
    ends = np.cumsum([0, *(key.height(room) for key in keys)])
    height = max(ends[-1] / count, np.diff(ends).max())
    while True:
        cuts = [0]
        for _ in range(count):
            cuts.append(int(np.searchsorted(ends, ends[cuts[-1]] + height + 0.1)) - 1)
        if cuts[-1] == len(keys):
            return float(np.diff(ends[cuts]).max()), room, [keys[a:b] for a, b in pairwise(cuts)]
        height += 2
