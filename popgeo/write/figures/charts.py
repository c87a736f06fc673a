"""Charts of the projections: by method, by committee or sector, and by scenario."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, MaxNLocator

from popgeo.language.text import Text
from popgeo.model.arrays import Floats
from popgeo.model.results import Results
from popgeo.model.trajectories import Paths, find_paths
from popgeo.write.figures.bars import backtest_chart, parts_chart
from popgeo.write.figures.diagnostics import diagnostic_charts
from popgeo.write.figures.page import GREY, Key, Page, file_part
from popgeo.write.story import palettes
from popgeo.write.story.headline import own_paths
from popgeo.write.story.labels import method_name, value_name
from popgeo.write.story.themes import LEVELS, has_urban_saturation

_MOST_OWN_CHARTS = 8
_HEIGHT_PT = 235
# A runaway curve leaves the frame rather than flatten the others.
_MOST_TIMES_THE_PROJECTION = 1.6
_DASHES: list[Any] = [(0, (5, 2)), (0, (1.2, 1.5)), (0, (6, 1.5, 1.2, 1.5)), (0, (3, 1.5))]
_COUNTED = {"linestyle": "none", "marker": "o", "markersize": 4.5, "zorder": 5}
_PALE = 0.18


class _Lines:
    """Curves gathered first, since the legend decides the page's height."""

    def __init__(self) -> None:
        self.keys: list[Key] = []
        self.curves: list[tuple[Any, Floats, str, dict[str, Any]]] = []
        self.bands: list[tuple[Any, Floats, Floats, str]] = []

    def add(self, label: str | None, years: Any, people: Floats, colour: str, **line: Any) -> None:
        if np.isfinite(people).any():
            self.curves.append((years, people, colour, line))
            self.keys += [] if label is None else [Key(label, colour, line)]

    def add_interval(self, paths: Paths, row: int, colour: str) -> None:
        if "total" in paths.low and np.isfinite(paths.low["total"][row]).any():
            self.bands.append(
                (paths.years, paths.low["total"][row], paths.high["total"][row], colour)
            )
            self.keys.append(
                Key(
                    Text("80% interval"),
                    palettes.spread(["#ffffff", colour], 101)[round(100 * _PALE)],
                )
            )

    def page(self, results: Results, title: str, highest: float = np.inf) -> Page:
        page = Page(results, title, self.keys, _HEIGHT_PT)
        axes = _year_axes(page, results)
        for years, low, high, colour in self.bands:
            axes.fill_between(years, low, high, color=colour, alpha=_PALE, linewidth=0)
        for years, people, colour, line in self.curves:
            axes.plot(years, people, color=colour, **line)
        top = max(
            np.nanmax(people)
            for people in [*(c[1] for c in self.curves), *(b[2] for b in self.bands)]
        )
        axes.set_ylim(0, 1.05 * max(min(top, highest), 5))
        return page


def charts(results: Results) -> Iterator[tuple[str, Page]]:
    places = results.mapped("place")
    whole = places if places is not None and len(places.ids) == 1 else results.mapped("study")
    if whole is not None:
        yield "chart_population", _population(results, whole, 0)
        yield from _scenarios(results, whole.level)
    for paths in filter(None, (places, results.mapped("committee"))):
        for row, unit in enumerate(paths.ids):
            is_zoned = paths is places and unit == results.zoned_place
            if paths is not whole and (len(paths.ids) <= _MOST_OWN_CHARTS or is_zoned):
                yield (
                    f"chart_{paths.level}_{file_part(row + 1, paths.names[row])}",
                    _population(results, paths, row),
                )
    for layer in ("committees", "sectors"):
        parts = results.mapped(LEVELS[layer])
        if parts is not None and len(results.layers[layer].features) > 1:
            yield f"chart_{layer}", parts_chart(results, layer, parts)
    yield from _comparisons(results)
    yield from diagnostic_charts(results)
    if results.backtest is not None and len(results.backtest):
        yield "chart_backtest", backtest_chart(results, results.backtest)


def _population(results: Results, main: Paths, row: int) -> Page:
    lines, unit = _Lines(), main.ids[row]
    _add_counts(lines, results, main, unit, palettes.INK, labelled=True)
    colour = palettes.method_colour(main.method)
    lines.add(method_name(main.method), main.years, main.total[row], colour, linewidth=2.2)
    if main.past is not None:
        fitted = np.append(main.past[row], main.total[row, 0])
        lines.add(
            None,
            np.append(np.asarray(main.past_years), main.years[0]),
            fitted,
            colour,
            linewidth=0.9,
        )
    lines.add_interval(main, row, colour)
    others = [
        p for p in _like(main, [*results.paths, *results.references]) if p.method != main.method
    ]
    for other, dashes in zip(others, cycle(_DASHES)):
        lines.add(
            method_name(other.method),
            other.years,
            _of(other, unit),
            palettes.method_colour(other.method),
            linewidth=1.2,
            linestyle=dashes,
        )
    if (table := results.estimates) is not None:
        own = table[(table["level"] == main.level) & (table["id"] == unit)]
        lines.add(
            Text("Yearly estimates"),
            own["year"].to_numpy(),
            own["population"].to_numpy(float),
            GREY,
            linestyle="none",
            marker="x",
            markersize=3.5,
            zorder=5,
        )

    bounds = [
        main.total[row],
        main.high.get("total", main.total)[row],
        *(_of(p, unit) for p in _like(main, results.observed)),
    ]
    highest = _MOST_TIMES_THE_PROJECTION * float(np.nanmax(np.concatenate(bounds)))
    if main.level == "place":
        _add_saturation(lines, results, main, row, highest)
    title = (
        Text("Population: {name}", name=main.names[row])
        if main.names[row] != results.title
        else Text("Projected population")
    )
    if len({paths.scenario for paths in results.paths}) > 1:
        title = Text(
            "{title} (scenario: {scenario})",
            title=title,
            scenario=value_name("scenario", main.scenario),
        )
    return lines.page(results, title, highest)


def _add_saturation(lines: _Lines, results: Results, main: Paths, row: int, highest: float) -> None:
    """The curve's Ps and the zoning's. One that is off the chart is still in its legend."""
    unit, fits = main.ids[row], results.fits
    ceilings: dict[int, Text] = {}
    urban_only = bool(has_urban_saturation(results, main)[row])
    if fits is not None:
        own = fits[
            (fits["id"] == unit)
            & (fits["method"] == main.method)
            & (fits["scenario"] == main.scenario)
        ]
        for people in own["saturation"][
            own["situation"] == ("urban" if urban_only else "total")
        ].dropna():
            urban, total = (
                Text("Urban Ps: {people:,.0f}", people=people),
                Text("Ps: {people:,.0f}", people=people),
            )
            ceilings[round(people)] = urban if urban_only else total
    if unit == results.zoned_place and results.classes is not None:
        zoned = round(results.classes["saturation"].sum())
        ceilings[zoned] = Text("Ps of the zoning: {people:,.0f}", people=zoned)
        urban_only = urban_only or "urban" in main.population
    if urban_only and not np.array_equal(main.population["urban"][row], main.total[row]):
        lines.add(
            Text("Urban population"),
            main.years,
            main.population["urban"][row],
            palettes.method_colour(main.method),
            linewidth=0.9,
        )
    span = [min(curve[0][0] for curve in lines.curves), main.years[-1]]
    for (people, label), dashes in zip(ceilings.items(), ((0, (8, 3)), (0, (2, 2))), strict=False):
        if people <= highest:
            lines.add(
                label,
                span,
                np.full(2, float(people)),
                palettes.INK,
                linewidth=0.8,
                linestyle=dashes,
            )
        else:
            lines.keys.append(
                Key(Text("{label} (off the chart)", label=label), "none", {"linewidth": 0})
            )


def _add_counts(
    lines: _Lines, results: Results, main: Paths, unit: str, colour: str, *, labelled: bool
) -> None:
    label = Text("Assumed") if results.census is None else Text("Census")
    for counted in _like(main, results.observed):
        lines.add(
            label if labelled else None, counted.years, _of(counted, unit), colour, **_COUNTED
        )


def _scenarios(results: Results, level: str) -> Iterator[tuple[str, Page]]:
    own = own_paths(results, level)
    if len({paths.total.tobytes() for paths in own}) < 2:
        return
    lines, assumed = _Lines(), results.census is None
    for paths, colour, dashes in zip(own, cycle(palettes.LINES), cycle(["-", *_DASHES])):
        _add_counts(
            lines,
            results,
            paths,
            paths.ids[0],
            colour if assumed else palettes.INK,
            labelled=not assumed,
        )
        label = Text(
            "{scenario}: {people:,.0f} in year {year}",
            scenario=value_name("scenario", paths.scenario),
            people=paths.total[0, -1],
            year=int(paths.years[-1]),
        )
        lines.add(label, paths.years, paths.total[0], colour, linewidth=1.8, linestyle=dashes)
    if assumed:
        lines.keys.append(Key(Text("Assumed"), GREY, _COUNTED))
    yield "chart_scenarios", lines.page(results, Text("Population under each scenario"))


def _comparisons(results: Results) -> Iterator[tuple[str, Page]]:
    table = results.comparison
    main = find_paths(results.paths, "place", results.scenario, "comparison")
    if table is None or main is None:
        return
    for number, unit in enumerate(table["id"].unique()[:_MOST_OWN_CHARTS], start=1):
        lines, name = _Lines(), main.names[main.ids == unit][0]
        _add_counts(lines, results, main, unit, palettes.INK, labelled=True)
        lines.add(
            Text("Projection"), main.years, _of(main, unit), palettes.INK, linewidth=2.2, zorder=4
        )
        similar = table[table["id"] == unit].groupby("similar_id", sort=False)
        for (_, rows), colour, marker in zip(similar, cycle(palettes.LINES), cycle("s^Dv<>p")):
            shift = float(rows["year"].iloc[0] - rows["census_year"].iloc[0])
            label = Text(
                "{name}, shifted {years:+.1f} years", name=rows["similar_name"].iloc[0], years=shift
            )
            lines.add(
                label,
                rows["year"].to_numpy(),
                rows["population"].to_numpy(float),
                colour,
                linewidth=1,
                marker=marker,
                markersize=3,
            )
        yield (
            f"chart_comparison_{file_part(number, name)}",
            lines.page(results, Text("{name} and similar towns, shifted in time", name=name)),
        )


def _year_axes(page: Page, results: Results) -> Axes:
    left, bottom, width, height = page.body
    axes = page.axes(left + 58, bottom + 22, width - 66, height - 36)
    axes.grid(axis="y")
    axes.spines["left"].set_visible(False)
    axes.margins(x=0.02)
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=True))
    axes.xaxis.set_major_formatter(FormatStrFormatter("%d"))
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 2.5, 5, 10], integer=True))
    page.text(left + 54.5, bottom + height - 7, page.say(Text("people")), ha="right", color=GREY)
    if results.generic_years:
        page.text(
            left + width - 8, bottom, page.say(Text("years from the start")), ha="right", color=GREY
        )
    return axes


def _like(main: Paths, every: Sequence[Paths]) -> list[Paths]:
    return [
        paths for paths in every if (paths.level, paths.scenario) == (main.level, main.scenario)
    ]


def _of(paths: Paths, unit: str) -> Floats:
    people: Floats = paths.total[np.flatnonzero(paths.ids == unit)[0]]
    return people
