"""Bar charts: committees and sectors side by side, and the methods in the backtest."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from popgeo.language.text import Text
from popgeo.model.results import Results
from popgeo.model.trajectories import Paths
from popgeo.write.figures.page import GREY, Key, Page, width_pt
from popgeo.write.story import palettes
from popgeo.write.story.labels import TABLE_TITLES, column, method_name, value_name

_LONGEST_NAME = 38
_MOST_BARS = 40


def parts_chart(results: Results, layer: str, paths: Paths) -> Page:
    """The first year against the last, for the largest units."""
    rows = np.argsort(-paths.total[:, -1], kind="stable")
    rows = rows[paths.total[rows].max(axis=1) > 0][:_MOST_BARS]
    first, last = int(paths.years[0]), int(paths.years[-1])
    keys = [Key(str(first), palettes.NO_DATA), Key(str(last), palettes.LINES[0])]
    has_interval = "total" in paths.low and np.isfinite(paths.low["total"][rows, -1]).any()
    keys += [Key(Text("80% interval"), palettes.INK, {"linewidth": 1})] if has_interval else []
    mark: dict[str, Any] = {
        "linestyle": "none",
        "marker": "|",
        "markersize": 8,
        "markeredgewidth": 1.6,
    }
    keys += (
        [Key(Text("Saturation population"), palettes.LINES[1], mark)] if layer == "sectors" else []
    )
    title = Text(
        "{layer}: population in {first} and {last}",
        layer=TABLE_TITLES[layer],
        first=first,
        last=last,
    )
    if len(rows) == _MOST_BARS:
        title = Text("{title} (the {count} largest)", title=title, count=len(rows))
    names = [value_name("name", name) if layer == "sectors" else name for name in paths.names[rows]]
    page, axes = _bar_axes(results, title, keys, names, Text("people"))
    position = np.arange(len(rows))
    axes.barh(position - 0.19, paths.total[rows, 0], 0.38, color=palettes.NO_DATA)
    axes.barh(position + 0.19, paths.total[rows, -1], 0.38, color=palettes.LINES[0])
    if has_interval:
        axes.hlines(
            position + 0.19,
            paths.low["total"][rows, -1],
            paths.high["total"][rows, -1],
            palettes.INK,
            linewidth=1,
        )
    if layer == "sectors":
        saturation = results.layers[layer].features.set_index("id")["saturation"]
        axes.plot(
            saturation.reindex(pd.Index(paths.ids[rows])).to_numpy(),
            position,
            color=palettes.LINES[1],
            **mark,
        )
    return page


def backtest_chart(results: Results, table: pd.DataFrame) -> Page:
    ranked = table.dropna(subset="mape").sort_values("mape", kind="stable")
    methods = list(ranked["method"])
    kinds = {
        "own": Key(Text("This study's method"), palettes.LINES[0]),
        "other": Key(Text("Other methods"), palettes.LINES[5]),
        "none": Key(method_name("no-change"), palettes.method_colour("no-change")),
    }
    kind = [
        "own" if m == results.method else "none" if m == "no-change" else "other" for m in methods
    ]
    title = Text(
        "Backtest: error in projecting {target} from {base}",
        target=int(table["target_year"].iloc[0]),
        base=int(table["base_year"].iloc[0]),
    )
    keys = [key for name, key in kinds.items() if name in kind]
    page, axes = _bar_axes(
        results, title, keys, [method_name(method) for method in methods], column("mape").title
    )
    axes.barh(
        range(len(methods)),
        ranked["mape"].to_numpy(),
        0.65,
        color=[kinds[name].colour for name in kind],
    )
    for row, error in enumerate(ranked["mape"]):
        axes.text(
            error, row, "\N{NO-BREAK SPACE}" + page.number(error, ",.1f"), va="center", size=7.5
        )
    return page


def _bar_axes(
    results: Results, title: str, keys: Sequence[Key], names: Sequence[str], unit: str
) -> tuple[Page, Axes]:
    """A row for each name, the first at the top."""
    rows = max(len(names), 1)
    row_pt = 13 if rows > 8 else 24
    page = Page(results, title, keys, rows * row_pt + 32)
    said = [page.say(name, _LONGEST_NAME) for name in names]
    indent = max((width_pt(name, 7.5) for name in said), default=0) + 10
    left, bottom, width, _ = page.body
    axes = page.axes(left + indent, bottom + 28, width - indent - 24, rows * row_pt)
    axes.set(ylim=(rows - 0.5, -0.5), yticks=[])
    axes.grid(axis="x")
    axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 2.5, 5, 10]))
    for row, name in enumerate(said):
        page.text(
            left + indent - 5,
            bottom + 25.5 + (rows - row - 0.5) * row_pt,
            name,
            size=7.5,
            ha="right",
        )
    page.text(left + width - 24, bottom + 2, page.say(unit), ha="right", color=GREY)
    return page, axes
