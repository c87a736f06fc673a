"""A map of each theme, at the horizon."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popgeo.language.text import Text
from popgeo.model.arrays import Floats, Mask
from popgeo.model.results import Results
from popgeo.write.figures.page import Key, Page, width_pt
from popgeo.write.figures.shapes import Coat, Drawing, Frame, Rings
from popgeo.write.story import palettes
from popgeo.write.story.credits import basis
from popgeo.write.story.labels import TABLE_TITLES
from popgeo.write.story.themes import LEVELS, Theme, themes

_CELLS = 2400  # twice the PNG's pixels, so that an enlarged SVG shows no steps
_CELLS_WHEN_CROWDED = 1100
_CROWDED = 1500  # features; their outlines would hide their colours
_MOST_NAMED = 100
_FEW_NAMES = 25
_MOST_KEYS = 90
_NAME_PT = 5.5
_MAP_PT = (335, 400)  # the usual width beside a legend, and the greatest height
_SCALE_BAR_PT = 24
_BOUNDARIES_OVER = {"places": "committees", "zones": "sectors"}


class _Spot(NamedTuple):
    """Where a feature's name may go, in cells."""

    row: int
    name: str
    middle: Floats
    outline: shapely.Geometry


@dataclass(frozen=True)
class _Base:
    """What the maps of one layer share."""

    frame: Frame
    rings: Rings
    drawn: Mask
    lines: list[Coat]
    line_keys: list[Key]
    spots: list[_Spot]


def maps(results: Results) -> Iterator[tuple[str, Page]]:
    for name, layer_themes in themes(results).items():
        geometry = results.layers[name].features.geometry
        drawn = (~(geometry.isna() | geometry.is_empty)).to_numpy()
        shown = [theme for theme in layer_themes if not np.isnan(theme.last[drawn]).all()]
        # One polygon in one colour says nothing that the chart does not.
        if shown and (drawn.sum() > 1 or name == "zones"):
            base = _base(results, name, drawn)
            for theme in shown:
                yield f"map_{name}_{theme.key}", _map(results, name, theme, base)


def _base(results: Results, name: str, drawn: Mask) -> _Base:
    features = results.layers[name].features
    crowded = drawn.sum() > _CROWDED
    frame = Frame.around(features.geometry, _CELLS_WHEN_CROWDED if crowded else _CELLS)
    rings = Rings.of(features.geometry, frame)
    lines, keys = [], []
    if not crowded:
        lines.append(
            Coat(
                rings, drawn, stroke=palettes.OUTLINE, stroke_pt=0.35 if drawn.sum() < 100 else 0.15
            )
        )
    elif "uf" in features:
        states = rings.borders(pd.factorize(features["uf"])[0] + 1)
        lines.append(Coat(states, np.array([True]), stroke=palettes.OUTLINE, stroke_pt=0.35))
    over = _BOUNDARIES_OVER.get(name, "")
    if (
        over in results.layers
        and 1 < (above := results.layers[over].features.geometry).count() <= _CROWDED
    ):
        inside = above.to_crs(frame.crs).clip_by_rect(*features.total_bounds)
        width = 0.8 if name == "places" else 0.5
        lines.append(
            Coat(Rings.of(inside, frame), np.ones(len(above), bool), None, palettes.INK, width)
        )
        keys.append(Key(TABLE_TITLES[over], palettes.INK, {"linewidth": width}))
    spots = []
    if name == "zones" or drawn.sum() <= _MOST_NAMED:
        spots = _spots(features["class" if name == "zones" else "name"], features.geometry, frame)
    return _Base(frame, rings, drawn, lines, keys, spots)


def _map(results: Results, name: str, theme: Theme, base: _Base) -> Page:
    classes = theme.last_classes
    colours = [*theme.scale.colours, palettes.NO_DATA]
    keys = [Key(label, colour) for label, colour in zip(theme.scale.labels, colours, strict=False)]
    if len(keys) > _MOST_KEYS:
        keys[_MOST_KEYS:] = [
            Key(Text("and {count:,} more", count=len(keys) - _MOST_KEYS), "none", {"linewidth": 0})
        ]
    if (classes[base.drawn] < 0).any():
        keys.append(Key(theme.no_data, palettes.NO_DATA))
    size = base.frame.size
    height = float(np.clip(_MAP_PT[0] * size[1] / size[0], 120, _MAP_PT[1]))
    title = Text("{layer}: {theme}", layer=TABLE_TITLES[name], theme=theme.heading)
    subtitle = ""
    if (
        results.method
        and (theme.years is not None or theme.key == "year_full")
        and results.mapped(LEVELS[name])
    ):
        subtitle = Text("{study} · {basis}", study=results.title, basis=basis(results))
    page = Page(
        results,
        title,
        keys + base.line_keys,
        height + _SCALE_BAR_PT,
        legend_title=theme.unit,
        subtitle=subtitle,
        beside=True,
    )

    left, bottom, width, height = page.body
    room = np.array([width, height - _SCALE_BAR_PT])
    points_per_cell = float((room / size).min())
    corner = np.array([left, bottom + _SCALE_BAR_PT]) + (room - size * points_per_cell) / 2
    fills = [
        Coat(base.rings, classes == number, colours[number])
        for number in np.unique(classes[base.drawn])
    ]
    page.figure.add_artist(Drawing(page, fills + base.lines, corner, points_per_cell))
    under = [colours[classes[spot.row]] for spot in base.spots]
    _write_names(page, base.spots, under, corner, points_per_cell)
    _scale_bar(page, base.frame.metres_per_cell / points_per_cell)
    return page


def _spots(names: pd.Series, geometry: gpd.GeoSeries, frame: Frame) -> list[_Spot]:
    """The roomiest point of each of the largest polygons."""
    areas = np.nan_to_num(shapely.area(geometry.to_numpy()))
    rows = np.argsort(-areas, kind="stable")[: min(_MOST_NAMED, np.count_nonzero(areas))]
    outlines = shapely.simplify(shapely.transform(geometry.to_numpy()[rows], frame.cells), 4)
    middles = shapely.get_coordinates(shapely.maximum_inscribed_circle(outlines, tolerance=4))[::2]
    return list(map(_Spot, rows.tolist(), names.iloc[rows], middles, outlines))


def _write_names(
    page: Page, spots: list[_Spot], fills: list[str], corner: Floats, points_per_cell: float
) -> None:
    """Only names that fit inside their polygon, on as few lines as they can."""
    sizes = (_NAME_PT,) if len(spots) > _FEW_NAMES else (_NAME_PT + 2, _NAME_PT)
    for spot, fill in zip(spots, fills, strict=True):
        words = page.say(spot.name)
        for size, letters in product(sizes, (24, 14, 9)):
            lines = textwrap.wrap(words, letters, break_long_words=False)
            width = max((width_pt(line, size) for line in lines), default=0)
            half = np.array([0.45 * width, 0.5 * size * len(lines)]) / points_per_cell
            if spot.outline.contains(shapely.box(*(spot.middle - half), *(spot.middle + half))):
                x, y = corner + spot.middle * points_per_cell
                dark = np.dot(palettes.rgb(fill), (0.3, 0.59, 0.11)) < 125
                ink = "white" if dark else palettes.INK
                page.text(x, y, "\n".join(lines), size=size, ha="center", va="center", color=ink)
                break


def _scale_bar(page: Page, metres_per_point: float) -> None:
    left, bottom, width, _ = page.body
    longest = metres_per_point * width / 4
    power = 10.0 ** math.floor(math.log10(longest))
    metres = power * max(step for step in (1, 2, 5) if step * power <= longest)
    start, y = left + 20, bottom + 4
    end = start + metres / metres_per_point
    page.line(
        [start, start, end, end],
        [y + 4, y, y, y + 4],
        color=palettes.INK,
        linewidth=0.9,
        gid="scale-bar",
    )
    length = (
        f"{page.number(metres / 1000, ',g')} km"
        if metres >= 1000
        else f"{page.number(metres, 'g')} m"
    )
    page.text(end + 4, y - 0.5, length, size=7)
    page.line(
        [left + 5] * 2,
        [y - 1, y + 7],
        color=palettes.INK,
        linewidth=0.9,
        marker="^",
        markersize=3.5,
        markevery=[1],
    )
    page.text(left + 5, y + 11, "N", size=7, ha="center")
