"""Maps of a theme among its surroundings, and of a place in its state."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popgeo.language.text import Language, Text
from popgeo.model.arrays import Mask, Objects
from popgeo.model.labels import fold
from popgeo.model.results import Results
from popgeo.write.figures import legend
from popgeo.write.figures.canvas import GREY, TALLEST_PT, WIDTH_PT, Canvas, Outline
from popgeo.write.figures.legend import GAP_PT, Key
from popgeo.write.figures.lettering import number, plain, width_pt
from popgeo.write.figures.names import Namer
from popgeo.write.figures.shapes import Frame, Ground, Rings
from popgeo.write.story import palettes
from popgeo.write.story.labels import table_title
from popgeo.write.story.pictures import Locator, Map
from popgeo.write.story.surroundings import BOUNDARIES_OVER, surroundings
from popgeo.write.story.themes import by_feature, mapped_paths

_CROWDED = 1500  # features; their outlines would hide their colours
_MOST_NUMBERED = 130
_MOST_DOTTED = 14
_MOST_ZONES_NAMED = 90
_MOST_NEIGHBOURS_NAMED = 45
_MOST_KEYS = 70
_SIDES_PT = (0, 125, 165, 205)  # widths to try for a legend beside the map
_LOWEST_PT, _STEP_PT = 150, 20
_TALLEST_OF_FEW_PT = 330  # a handful of shapes needs no full page
_FEW = 15
_LOCATOR_PT = 190


@dataclass(frozen=True)
class _Sheet:
    """All of a map but its colours."""

    under: Canvas
    rings: Rings
    over: Canvas
    keys: list[Key]


class Maps:
    """A layer's maps, which share their sheets."""

    def __init__(self, results: Results, layer: str) -> None:
        self.results, self.layer, self.language = results, layer, results.language
        self.features = results.layers[layer].features
        self.drawn = _has_shape(self.features.geometry.to_numpy())
        self.ground = Ground.under(self.features.geometry)
        self.around = surroundings(results, layer)
        self.sheets: dict[tuple[float, float], _Sheet] = {}
        self.last_keys: list[Key] = []

    def draw(self, picture: Map) -> Canvas:
        classes, own = picture.theme.last_classes, self._legend(picture)
        # A smaller map has more numbers, whose key makes it smaller still.
        keys, size = self.last_keys, None
        while (wanted := self._size([*own, *keys])) != size:
            size = wanted
            if size not in self.sheets:
                self.sheets[size] = self._sheet(Frame(self.ground, *size))
            sheet = self.sheets[size]
            keys = max(keys, sheet.keys, key=len)
        self.last_keys = keys

        canvas = Canvas(sheet.under.height + 1)
        canvas.place(sheet.under, 0, 0)
        colours, count = [*picture.theme.scale.colours, palettes.NO_DATA], self.drawn.sum()
        for one in np.unique(classes[self.drawn]):
            outline = sheet.rings.outline(classes == one)
            stroke = palettes.outline_on(colours[one]) if count <= _CROWDED else None
            canvas.add(outline, colours[one], stroke, 0.35 if count < 100 else 0.15, role="units")
        canvas.place(sheet.over, 0, 0)
        keys, room = [*own, *sheet.keys], WIDTH_PT - sheet.under.width - GAP_PT
        beside = legend.fitting(keys, room, sheet.under.height) if room > 0 else 0
        canvas.place(
            legend.column(keys[:beside], room),
            WIDTH_PT - room,
            -3 * (keys[0].kind == "heading") if keys else 0,
        )
        return legend.with_legend(canvas, keys[beside:])

    def _legend(self, picture: Map) -> list[Key]:
        theme, language = picture.theme, self.language
        looks = zip(theme.scale.labels, theme.scale.colours, strict=True)
        keys = [Key(plain(label, language), "patch", colour) for label, colour in looks]
        used = theme.last_classes[self.drawn & (theme.last_classes >= 0)]
        if theme.scale.kind == "diverging" and len(used):  # all may lie on one side of zero
            middle = len(keys) // 2
            keys = keys[min(used.min(), middle) : max(used.max(), middle) + 1]
        if theme.key == "committee" and self._named_layer() == "committees":
            keys = keys[len(self.results.layers["committees"].features) :]  # the map names them
        if len(keys) > _MOST_KEYS:
            more = Text("and {count:,} more", count=len(keys) - _MOST_KEYS)
            keys[_MOST_KEYS:] = [Key(plain(more, language), "note")]
        if (theme.last_classes[self.drawn] < 0).any():
            keys.append(Key(plain(theme.no_data, language), "patch", palettes.NO_DATA))
        return [Key(plain(theme.unit, language), "heading"), *keys] if theme.unit else keys

    def _size(self, keys: Sequence[Key]) -> tuple[float, float]:
        """The largest map that leaves the page room for its legend."""
        tallest = _TALLEST_OF_FEW_PT if self.drawn.sum() <= _FEW else TALLEST_PT - 10
        sizes = []
        for side in _SIDES_PT:
            width = WIDTH_PT - 1 - side
            height = max(_LOWEST_PT, min(tallest, self.ground.height_at(width)))
            while True:
                beside = legend.fitting(keys, side - GAP_PT, height) if side else 0
                over = height + legend.height_across(keys[beside:]) + 6 - TALLEST_PT
                if over <= 0 or height <= _LOWEST_PT:
                    break
                height = max(_LOWEST_PT, height - _STEP_PT * math.ceil(over / 2 / _STEP_PT))
            # A legend beside the map is worth a little of its size.
            worth = self.ground.points_per_metre(width, height) * (1.1 if side else 1)
            sizes.append((-round(over / 100 + 0.49) if over > 0 else 0, worth, width, height))
        return max(sizes)[2:]

    def _named_layer(self) -> str:
        """Committees drawn over many places are what the reader looks for."""
        above = self.results.layers.get("committees") if self.layer == "places" else None
        count = 0 if above is None else above.features.geometry.count()
        is_named = self.drawn.sum() > _MOST_NUMBERED and 1 < count <= _MOST_NUMBERED
        return "committees" if is_named else self.layer

    def _sheet(self, frame: Frame) -> _Sheet:
        crowded = self.drawn.sum() > _CROWDED
        shapes = frame.placed(self.features.geometry, simplify=not crowded)
        rings = Rings.of(shapes, 3 if crowded else 1)
        under, over = (Canvas(frame.height, frame.width, is_shared=True) for _ in range(2))
        keys = []
        if crowded and "uf" in self.features:
            states = rings.borders(pd.factorize(self.features["uf"])[0] + 1)
            over.add(states, None, palettes.OUTLINE, 0.35)
        above = self.results.layers.get(name := BOUNDARIES_OVER.get(self.layer, ""))
        if above is not None and 1 < above.features.geometry.count() <= _CROWDED:
            width = 0.8 if self.layer == "places" else 0.3
            lines = Rings.of(frame.placed(above.features.geometry)).outline()
            over.add(lines, None, palettes.INK, width)
            keys.append(
                Key(
                    plain(table_title(self.results, name), self.language),
                    "line",
                    palettes.INK,
                    width,
                )
            )
        namer = Namer(over)
        _furnish(namer, frame, self.language, shapes)
        keys += self._name(namer, frame, shapes)
        if self.around is not None:
            _surround(under, namer, frame, self.around, shapes)
        return _Sheet(under, rings, over, keys)

    def _name(self, namer: Namer, frame: Frame, shapes: Objects) -> list[Key]:
        layer = self._named_layer()
        features = self.results.layers[layer].features
        if layer != self.layer:
            shapes = frame.placed(features.geometry)
        rows = _by_importance(self.results, layer, shapes)
        said = features["class" if layer == "zones" else "name"].to_numpy()

        def chosen(most: int) -> tuple[Objects, list[str]]:
            return shapes[rows[:most]], [plain(name, self.language) for name in said[rows[:most]]]

        if layer == "zones":
            namer.name_inside(*chosen(_MOST_ZONES_NAMED))
        elif len(rows) > _MOST_NUMBERED:
            namer.name_points(*chosen(_MOST_DOTTED))
        elif numbered := namer.name_all(*chosen(_MOST_NUMBERED)):
            heading = Key(plain(table_title(self.results, layer), self.language), "heading")
            return [heading, *(Key(name, "number", tag=tag) for tag, name in numbered)]
        return []


def locator(picture: Locator, results: Results) -> Canvas:
    """Its state's municipalities, with the place in colour. One in no state stands alone."""
    places, language = results.layers["places"].features, results.language
    place, every = places[places["id"] == picture.place], results.surroundings
    state = place.iloc[:0] if every is None else every[every["uf"] == place["uf"].iloc[0]]
    # Far islands would leave the mainland small.
    middles = shapely.get_x(shapely.centroid(state.geometry.to_numpy()))
    mainland = state[(middles < -34) | (state["id"] == picture.place).to_numpy()]
    ground = Ground.under(_without_islets(mainland.geometry) if len(state) else place.geometry)
    frame = Frame(ground, WIDTH_PT - 1, _LOCATOR_PT)
    canvas, over = Canvas(frame.height + 1), Canvas(frame.height, frame.width)
    shape, namer = frame.placed(place.geometry), Namer(over)
    shapes = frame.placed(state.geometry, simplify=False) if len(state) else shape
    _furnish(namer, frame, language, shapes)
    namer.name_points(shape, [plain(place["name"].iloc[0], language)], alone=True)
    colour = palettes.LINES[1]
    keys = [Key(plain(place["name"].iloc[0], language), "patch", colour)]
    if every is not None and len(state):
        _surround(canvas, namer, frame, every[every["uf"] != place["uf"].iloc[0]], shapes, 0)
        rings = Rings.of(shapes, 2)
        canvas.add(rings.outline(), palettes.ORANGES[0], "#c9c3a0", 0.2)
        canvas.add(rings.borders(np.ones(len(shapes), np.int64)), None, palettes.OUTLINE, 0.6)
        keys.append(Key(plain(state["state"].iloc[0], language), "patch", palettes.ORANGES[0]))
    canvas.add(Rings.of(shape).outline(), colour, palettes.INK, 0.5, role="units")
    canvas.place(over, 0, 0)
    return legend.with_legend(canvas, keys)


def _without_islets(geometry: gpd.GeoSeries) -> gpd.GeoSeries:
    parts = geometry.explode()
    areas = pd.Series(shapely.area(parts.to_numpy()), parts.index)
    return parts[(areas == areas.groupby(level=0).transform("max")).to_numpy()]


def _has_shape(shapes: Objects) -> Mask:
    return np.asarray(np.nan_to_num(shapely.area(shapes)) > 0)


def _by_importance(results: Results, layer: str, shapes: Objects) -> np.ndarray:
    """The rows that have a shape: the town centre, then the most people first."""
    features, paths = results.layers[layer].features, mapped_paths(results, layer)
    size = np.nan_to_num(shapely.area(shapes))
    if paths is not None:
        size = np.nan_to_num(by_feature(features, paths, paths.total)[:, -1])
    elif layer == "sectors" and "saturation" in features:
        size = np.nan_to_num(features["saturation"].to_numpy(float))
    rows = np.flatnonzero(_has_shape(shapes))
    rows = rows[np.argsort(-size[rows], kind="stable")]
    if layer != "sectors":
        return rows
    names = features["name"].to_numpy()[rows]
    central = [fold(name) in ("centro", "centre", "center", "se", "sede") for name in names]
    return rows[np.argsort(np.logical_not(central), kind="stable")]


def _surround(
    canvas: Canvas,
    namer: Namer,
    frame: Frame,
    around: gpd.GeoDataFrame,
    study: Objects,
    most_named: int = _MOST_NEIGHBOURS_NAMED,
) -> None:
    """Municipalities in grey. A few are named; of many, their states are."""
    shapes = frame.placed(around.geometry, simplify=False)
    seen = _has_shape(shapes)
    if not seen.any():
        return
    shapes, around = shapes[seen], around[seen]
    rings, (state, states) = Rings.of(shapes, 2), pd.factorize(around["state"])
    few = len(shapes) <= most_named
    canvas.add(rings.outline(), palettes.LAND, "#ffffff", 0.9 if few else 0.25, role="around")
    if len(states) > 1:
        canvas.add(rings.borders(state + 1), None, "#b0b0b0", 0.5)
    if len(study) > _CROWDED:
        return
    names = list(around["name"] if few else states)
    shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    if not few:
        shapes = np.array([shapely.union_all(shapes[state == one]) for one in range(len(states))])
    covered = shapely.simplify(study[_has_shape(study)], 1, preserve_topology=False)
    left = shapely.difference(
        shapes, shapely.union_all(shapely.make_valid(covered, method="structure"))
    )
    # The slivers that a simplified border leaves around the study are not a neighbour.
    named = np.flatnonzero(shapely.area(left) > np.maximum(0.15 * shapely.area(shapes), 300))
    namer.name_inside(left[named], [names[row] for row in named], GREY, palettes.LAND)


def _furnish(namer: Namer, frame: Frame, language: Language, shapes: Objects) -> None:
    """The neat line, and north and a scale bar in the emptiest corner."""
    canvas = namer.canvas
    canvas.box(0.3, 0.3, frame.width - 0.3, frame.height - 0.3, None, GREY, 0.5)
    longest = frame.width / 5 / frame.points_per_metre
    power = 10.0 ** math.floor(math.log10(longest))
    metres = power * max(step for step in (1, 2, 5) if step * power <= longest)
    length = metres * frame.points_per_metre
    words = f"{number(metres / 1000, language)} km" if metres >= 1000 else f"{metres:g} m"
    width, height = 26 + max(length, width_pt(words)), 28
    corners = [(x, y) for y in (frame.height - height - 3, 3) for x in (3, frame.width - width - 3)]
    shown = shapes[_has_shape(shapes)]

    def hidden(corner: tuple[float, float]) -> float:
        x, y = corner
        return float(shapely.area(shapely.clip_by_rect(shown, x, y, x + width, y + height)).sum())

    x, y = min(corners, key=hidden)
    namer.reserve(x, y, width, height)
    if hidden((x, y)):
        canvas.add(
            Outline.through(
                x + width * np.array([0, 1, 1, 0]), y + height * np.array([0, 0, 1, 1])
            ),
            "#ffffff",
            opacity=0.7,
        )
    canvas.write(x + 8, y + 6, "N", "middle", bold=True)
    canvas.add(
        Outline.through(x + np.array([8, 12, 8, 4]), y + np.array([11, 25, 21, 25])), palettes.INK
    )
    ends = x + 21 + np.array([0, 0, length, length])
    canvas.line(ends, y + np.array([21, 25, 25, 21]), palettes.INK, 0.9, role="scale-bar")
    canvas.write(x + 21 + max(length, width_pt(words)) / 2, y + 16, words, "middle")
