"""Charts of lying bars: units side by side, and age pyramids."""

import numpy as np
import pandas as pd

from popgeo.language.text import Language, Text
from popgeo.write.figures.axes import GRID, Axis, span, ticks
from popgeo.write.figures.canvas import GREY, TALLEST_PT, WIDTH_PT, Canvas
from popgeo.write.figures.legend import Key, with_legend
from popgeo.write.figures.lettering import LINE_PT, number, plain, shortened, width_pt
from popgeo.write.story import palettes
from popgeo.write.story.pictures import Bars, BarSeries, Pyramid

_LONGEST_NAME_PT = 190.0
_SEXES = ((Text("Men"), palettes.LINES[0], -1), (Text("Women"), palettes.LINES[4], 1))
_PYRAMIDS_ABREAST = 3


def bars(picture: Bars, language: Language) -> Canvas:
    """Each row ends in the value of its last bar."""
    names = [shortened(plain(name, language), _LONGEST_NAME_PT) for name in picture.names]
    filled = [one for one in picture.series if one.kind == "bars"]
    known = np.array([np.isfinite(one.values) for one in filled]).reshape(-1, len(names))
    abreast = int(known.sum(axis=0).max(initial=1))
    row_pt = max(LINE_PT, min(13 if len(names) > 8 else 22, (TALLEST_PT - 70) / max(len(names), 1)))
    bottom = 2 + row_pt * len(names)
    canvas, middles = Canvas(bottom + 28), 2 + row_pt * (np.arange(len(names)) + 0.5)

    reach = [one.values if one.upper is None else one.upper for one in picture.series]
    left = 6 + max(map(width_pt, names), default=0)
    axis = Axis(*span(np.concatenate([[], *reach]), 0.03, from_zero=True), left, WIDTH_PT - 48)
    marks = ticks(axis.low, axis.high, 5)
    for mark, x in zip(marks, axis.at(marks), strict=True):
        canvas.line(x, [0, bottom + 3], GRID if mark else GREY)
        canvas.write(x, bottom + 9, number(mark, language), "middle", GREY)
    canvas.write(axis.end_pt, bottom + 20, plain(picture.unit, language), "end", GREY)
    if abreast > 1:
        canvas.write(WIDTH_PT - 1, bottom + 9, plain(filled[-1].label, language), "end", GREY)
    for name, y in zip(names, middles, strict=True):
        canvas.write(left - 5, y, name, "end")

    thick, zero = 0.74 * row_pt / abreast, float(axis.at(0))
    tops = middles - 0.37 * row_pt + thick * (known.cumsum(axis=0) - 1)
    largest = max((np.nanmax(np.abs(one.values), initial=0) for one in filled), default=0)
    for one, rows, top in zip(filled, known, tops, strict=True):
        for value, y in zip(one.values[rows], top[rows], strict=True):
            end = float(axis.at(value))
            canvas.box(zero, y, end - zero, thick, one.colour)
    last = pd.DataFrame([one.values for one in filled]).ffill().to_numpy()[-1]
    for row in np.flatnonzero(np.isfinite(last)):
        words = number(last[row], language, ",.1f" if largest < 1000 else ",.0f")
        canvas.write(WIDTH_PT - 1, middles[row], words, "end")
    for one in picture.series:
        _over_bars(canvas, one, axis, middles, (abreast - 1) * thick / 2)
    return with_legend(canvas, [_key(one, language) for one in picture.series if one.label])


def _over_bars(
    canvas: Canvas, series: BarSeries, axis: Axis, middles: np.ndarray, to_last_bar: float
) -> None:
    for row in np.flatnonzero(np.isfinite(series.values)):
        x, y = axis.at(series.values[row]), middles[row]
        if series.kind == "marks":
            canvas.line(x, [y - 4, y + 4], series.colour, 1.6)
        elif series.upper is not None:
            canvas.line([x, axis.at(series.upper[row])], y + to_last_bar, series.colour, 1)


def _key(series: BarSeries, language: Language) -> Key:
    label = plain(series.label, language)
    if series.kind == "bars":
        return Key(label, "patch", series.colour)
    return Key(label, "mark" if series.kind == "marks" else "line", series.colour)


def pyramids(picture: Pyramid, language: Language) -> Canvas:
    ages = [plain(age, language) for age in picture.ages]
    left = 6 + max(map(width_pt, ages))
    abreast = 2 if len(picture.panels) == 4 else min(len(picture.panels), _PYRAMIDS_ABREAST)
    width, height = (WIDTH_PT - left) / abreast, LINE_PT * len(ages) + 32
    canvas = Canvas(height * -(-len(picture.panels) // abreast) + 8)
    _, most = span([people for _, *both in picture.panels for people in both], 0.04, from_zero=True)
    widest = width_pt(number(most, language, ",.0f"))
    reach = width / 2 - max(10, widest / 2 + 4)  # the outer numbers of two pyramids stay apart
    marks = ticks(0, most, max(1, int(reach // (widest + 6))), whole=True)
    for place, (label, *both) in enumerate(picture.panels):
        middle, top = left + (place % abreast + 0.5) * width, place // abreast * height
        foot = top + 14 + LINE_PT * len(ages)
        rows = foot - LINE_PT * (np.arange(len(ages)) + 0.5)
        canvas.write(middle, top + 6, plain(label, language), "middle", bold=True)
        for age, y in zip(ages if place % abreast == 0 else (), rows, strict=False):
            canvas.write(left - 4, y, age, "end", GREY)
        for (_, colour, side), people in zip(_SEXES, both, strict=True):
            axis = Axis(0, most, middle, middle + side * reach)
            for mark in marks[side < 0 :]:
                x = float(axis.at(mark))
                canvas.line(x, [top + 13, foot + 2], GRID)
                canvas.write(x, foot + 8, number(mark, language), "middle", GREY)
            for end, y in zip(axis.at(np.nan_to_num(people)), rows, strict=True):
                canvas.box(middle, y - 4.3, end - middle, 8.6, colour)
    canvas.write(0, 6, plain(Text("Age"), language), colour=GREY)
    canvas.write(WIDTH_PT - 10, canvas.height - 6, plain(Text("people"), language), "end", GREY)
    keys = [Key(plain(label, language), "patch", colour) for label, colour, _ in _SEXES]
    return with_legend(canvas, keys)
