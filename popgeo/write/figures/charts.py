"""Charts of lines, points and bands, alone or in panels."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np
import shapely

from popgeo.language.text import Language, Text
from popgeo.model.arrays import Floats
from popgeo.write.figures.axes import GRID, Axis, span, ticks
from popgeo.write.figures.canvas import GREY, WIDTH_PT, Canvas, Outline
from popgeo.write.figures.legend import Key, point, sample, with_legend
from popgeo.write.figures.lettering import LINE_PT, number, plain, shortened, width_pt
from popgeo.write.story import palettes
from popgeo.write.story.pictures import Chart, Panels, Series

_HEIGHT_PT = 200.0
_PANEL_PT = 150.0
_MOST_IN_A_LEGEND = 4  # lines; more are named at their ends
_LONGEST_END_PT = 135.0
_LEADER_PT = 16.0
_PALE = 0.18
_WIDTHS = {"main": 2.2, "line": 1.2, "dashed": 1.2, "guide": 0.7, "level": 0.8}
_DASHES = ((5, 2), (1.2, 1.5), (6, 1.5, 1.2, 1.5), (3, 1.5))
_LINES = ("main", "line", "dashed")
_BACK_TO_FRONT = ("band", "guide", "level", "dashed", "line", "main", "rings", "points")


def chart(picture: Chart, language: Language) -> Canvas:
    series = _styled(picture.series)
    lines = [one for one in series if one.kind in _LINES and one.label]
    ends = {float(np.asarray(one.x)[np.isfinite(_values(one.y))][-1]) for one in lines}
    named = lines if len(lines) > _MOST_IN_A_LEGEND and len(ends) == 1 else []
    canvas = Canvas(max(_HEIGHT_PT, 60 + 1.5 * LINE_PT * len(named)))
    up = _plot(canvas, replace(picture, series=series), language, named)
    others = [one for one in series if all(one is not line for line in named)]
    return with_legend(canvas, _keys(others, language, up.high))


def panels(picture: Panels, language: Language) -> Canvas:
    canvas, every = Canvas((_PANEL_PT + 16) * -(-len(picture.charts) // 2)), []
    for place, one in enumerate(picture.charts):
        panel, series = Canvas(_PANEL_PT, WIDTH_PT / 2 - 8), _styled(one.series)
        _plot(panel, replace(one, series=series), language)
        x, y = place % 2 * (WIDTH_PT / 2 + 8), place // 2 * (_PANEL_PT + 16)
        title = shortened(plain(one.title, language), panel.width, bold=True)
        canvas.write(x, y + 6, title, bold=True)
        canvas.place(panel, x, y + 11)
        every += series
    return with_legend(canvas, _keys(every, language, np.inf))


def _values(values: object) -> Floats:
    return np.asarray(values, float).ravel()


def _styled(every: Sequence[Series]) -> list[Series]:
    """Those that have something to draw, each dashed one in dashes of its own."""
    patterns, styled = cycle(_DASHES), []
    for one in every:
        if not one.dashes and one.kind in ("dashed", "guide", "level"):
            one = replace(one, dashes=next(patterns) if one.kind == "dashed" else (5, 3))
        if np.isfinite(_values(one.y)).any():
            styled.append(one)
    return styled


def _key(series: Series, language: Language) -> Key:
    label = plain(series.label, language)
    if series.kind == "band":
        pale = palettes.spread(["#ffffff", series.colour], 101)[round(100 * _PALE)]
        return Key(label, "patch", pale)
    if series.kind in ("points", "rings"):
        return Key(label, "dot" if series.kind == "points" else "ring", series.colour)
    return Key(label, "line", series.colour, _WIDTHS[series.kind], series.dashes)


def _keys(every: Sequence[Series], language: Language, highest: float) -> list[Key]:
    keys = []
    for one in (one for one in every if one.label):
        if one.kind == "level" and _values(one.y)[0] > highest:
            label = Text("{label} (off the chart)", label=one.label)
            keys.append(Key(plain(label, language), "note"))
        else:
            keys.append(_key(one, language))
    return list(dict.fromkeys(keys))


def _ranges(picture: Chart, spread_out: bool) -> tuple[tuple[float, float], tuple[float, float]]:
    """People count from zero, unless many curves must be told apart."""
    data = [one for one in picture.series if one.kind not in ("guide", "level")]
    levels = [one for one in picture.series if one.kind == "level"]
    top = np.inf if picture.y_max is None else picture.y_max
    xs = np.concatenate([[], *(_values(one.x)[np.isfinite(_values(one.y))] for one in data)])
    tops = [_values(one.upper) for one in data if one.upper is not None]
    ys = np.minimum(np.concatenate([[], *(_values(one.y) for one in data), *tops]), top)
    ys = np.append(ys, [y for one in levels if (y := _values(one.y)[0]) <= top])
    if not picture.of_people:
        return span(xs, 0.02 if picture.by_year else 0.15), span(ys, 0.15)
    low, high = span(ys, 0.05, from_zero=not spread_out)
    first, last = span(xs, 0.02)
    high = min(high, top) if ys.max(initial=0) >= top else high  # a runaway meets the frame
    return (first, float(xs.max()) if spread_out else last), (max(low, 0), max(high, low + 5))


def _plot(canvas: Canvas, picture: Chart, language: Language, named: Sequence[Series] = ()) -> Axis:
    x_range, y_range = _ranges(picture, bool(named))
    marks = ticks(*y_range, int(canvas.height // 30), whole=picture.of_people)
    left = 5 + max((width_pt(number(mark, language)) for mark in marks), default=0)
    ends = [_end(one, language) for one in named]
    room = max((width_pt(name, bold=True) + width_pt(value) for name, value, _ in ends), default=0)
    right = canvas.width - (room + _LEADER_PT + 28 if named else 10)
    bottom = canvas.height - (26 if picture.x_label else 16)
    across, up = Axis(*x_range, left, right), Axis(*y_range, bottom, 18)

    canvas.write(0, 6, plain(picture.y_label, language), colour=GREY)
    canvas.write(right, bottom + 20, plain(picture.x_label, language), "end", GREY)
    for mark, y in zip(marks, up.at(marks), strict=True):
        canvas.line([left, right], y, GRID)
        canvas.write(left - 4, y, number(mark, language), "end", GREY)
    by_year = picture.by_year or picture.of_people
    marks = ticks(*x_range, int(right - left) // (36 if by_year else 48), whole=by_year)
    for mark, x in zip(marks, across.at(marks), strict=True):
        canvas.line(x, [bottom, bottom + 3], GREY)
        words = f"{mark:.0f}" if by_year else number(mark, language)
        canvas.write(x, bottom + 9, words, "middle", GREY)
    canvas.line([left, right], bottom, GREY, 0.7)

    for one in sorted(picture.series, key=lambda one: _BACK_TO_FRONT.index(one.kind)):
        _draw(canvas, one, across, up, language)
    if all(one.kind in ("guide", "level") for one in picture.series):
        words = plain(Text("Too few censuses"), language)
        canvas.write((left + right) / 2, bottom / 2, words, "middle", GREY, halo="#ffffff")
    if named:
        _name_ends(canvas, named, right, up, language)
    return up


def _draw(canvas: Canvas, series: Series, across: Axis, up: Axis, language: Language) -> None:
    xs, ys = across.at(series.x), up.at(_values(series.y))
    if series.kind == "level":
        xs, ys = np.array([across.start_pt, across.end_pt]), ys[[0, 0]]
    known = np.isfinite(xs) & np.isfinite(ys)
    if series.kind == "band":
        tops = up.at(_values(series.upper))
        known &= np.isfinite(tops)
        ring = np.append(ys[known], tops[known][::-1]).clip(up.end_pt, up.start_pt)
        outline = Outline.through(np.append(xs[known], xs[known][::-1]), ring)
        canvas.add(outline, series.colour, opacity=_PALE)
    elif series.kind in ("points", "rings"):
        for at in np.flatnonzero(known & (ys >= up.end_pt)):
            point(canvas, _key(series, language), xs[at], ys[at])
        if series.tags is not None:
            _tag(canvas, xs[known], ys[known], np.array(series.tags)[known])
    elif known.sum() > 1:
        frame = (across.start_pt - 1, up.end_pt, across.end_pt + 1, up.start_pt + 1)
        seen = shapely.clip_by_rect(shapely.linestrings(xs[known], ys[known]), *frame)
        for part in shapely.get_parts(seen):
            xs, ys = shapely.get_coordinates(part).T
            canvas.line(xs, ys, series.colour, _WIDTHS[series.kind], series.dashes)


def _tag(canvas: Canvas, xs: Floats, ys: Floats, tags: np.ndarray) -> None:
    """Over each point, or else under it; a tag that would cover another is left out."""
    taken: list[tuple[float, float]] = []
    for x, y, tag in zip(xs, ys, tags, strict=True):
        for row in (y - 7, y + 8):
            if all(abs(x - u) > width_pt(tag) or abs(row - v) > 8 for u, v in taken):
                canvas.write(x, row, str(tag), "middle", GREY)
                taken.append((x, row))
                break


def _end(series: Series, language: Language) -> tuple[str, str, float]:
    last = float(_values(series.y)[np.isfinite(_values(series.y))][-1])
    name = shortened(plain(series.label, language), _LONGEST_END_PT)
    return name, number(last, language, ",.0f"), last


def _name_ends(
    canvas: Canvas, named: Sequence[Series], right: float, up: Axis, language: Language
) -> None:
    """Each name beside its line's end, with its last value: curves may lie on one another."""
    ordered = sorted(named, key=lambda one: -_end(one, language)[2])
    ends = [_end(one, language) for one in ordered]
    wanted = up.at([last for *_, last in ends]).clip(up.end_pt, up.start_pt)
    rows = spaced(wanted, LINE_PT + 1, up.end_pt - 8, up.start_pt)
    for one, (name, value, last), y, row in zip(ordered, ends, wanted, rows, strict=True):
        if last <= up.high:
            canvas.line([right + 1, right + _LEADER_PT - 1], [y, row], one.colour, 0.4)
        sample(canvas, _key(one, language), right + _LEADER_PT, row)
        canvas.write(right + _LEADER_PT + 20, row, name, bold=one.kind == "main")
        canvas.write(canvas.width - 1, row, value, "end", bold=one.kind == "main")


def spaced(wanted: Floats, gap: float, first: float, last: float) -> Floats:
    """Ascending places, as near to those wanted as a least gap allows.

    >>> spaced(np.array([10, 50, 50, 50.0]), 10, 0, 100).tolist()
    [10.0, 40.0, 50.0, 60.0]
    """
    steps = gap * np.arange(len(wanted))
    free = wanted - steps
    pushed_down, pushed_up = np.maximum.accumulate(free), np.minimum.accumulate(free[::-1])[::-1]
    return np.asarray(((pushed_down + pushed_up) / 2).clip(first, last - steps[-1]) + steps)
