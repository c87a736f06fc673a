"""The four plots by which a regression is judged."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from popgeo.language.text import Text
from popgeo.model.results import Results
from popgeo.write.figures.page import GREY, Key, Page
from popgeo.write.story import palettes
from popgeo.write.story.labels import SITUATIONS, column, method_name

_PANEL_PT = 150
_COOKS: dict[str, Any] = {"linestyle": ":", "linewidth": 0.9}


def diagnostic_charts(results: Results) -> Iterator[tuple[str, Page]]:
    if results.diagnostics is not None:
        for (method, situation), rows in results.diagnostics.groupby(
            ["method", "situation"], sort=False
        ):
            yield (
                f"chart_diagnostics_{method}_{situation}",
                _diagnostics(results, str(method), str(situation), rows),
            )


def _diagnostics(results: Results, method: str, situation: str, rows: pd.DataFrame) -> Page:
    dots: dict[str, Any] = {"linestyle": "none", "marker": "o", "markersize": 4}
    guide: dict[str, Any] = {"linestyle": (0, (4, 2)), "linewidth": 0.7}
    keys = [
        Key(Text("Census"), palettes.LINES[0], dots),
        Key(Text("Expected of a good fit"), GREY, guide),
        Key(Text("Cook's distance of 0.5 and 1"), palettes.LINES[1], _COOKS),
    ]
    title = Text(
        "Regression diagnostics: {method}, {situation}",
        method=method_name(method),
        situation=SITUATIONS[situation],
    )
    page = Page(results, title, keys, 2 * _PANEL_PT)
    rows = rows.assign(spread=np.sqrt(rows["standardised"].abs()))
    names = {key: column(key).label for key in rows.columns} | {
        "spread": Text("√|standardised residual|")
    }
    panels = (
        (Text("Residuals against fitted"), "fitted", "residual", 0),
        (Text("Normal Q-Q"), "normal_quantile", "standardised", 1),
        (Text("Scale and location"), "fitted", "spread", None),
        (Text("Residuals against leverage"), "leverage", "standardised", 0),
    )
    left, bottom, width, _ = page.body
    for number, (heading, across, up, slope) in enumerate(panels):
        x, y = left + 52 + number % 2 * width / 2, bottom + 32 + (1 - number // 2) * _PANEL_PT
        axes = page.axes(x, y, width / 2 - 66, _PANEL_PT - 52)
        page.text(x, y + _PANEL_PT - 46, page.say(heading), weight="bold")
        axes.set(xlabel=page.say(names[across]), ylabel=page.say(names[up]))
        axes.tick_params(labelsize=7)
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 2.5, 5, 10]))
        axes.margins(0.15)
        known = rows.dropna(subset=[across, up])
        if known.empty:
            axes.set(xticks=[], yticks=[])
            axes.text(0.5, 0.5, page.say(Text("Too few censuses")), ha="center", color=GREY)
            continue
        axes.plot(known[across].to_numpy(), known[up].to_numpy(), color=palettes.LINES[0], **dots)
        if across == "leverage":
            _cooks_contours(axes, rows["leverage"].sum())
        if slope is not None:
            ends = np.array(axes.get_xlim())
            axes.plot(ends, slope * ends, color=GREY, scalex=False, **guide)
        for year, *point in known[["year", across, up]].head(12).itertuples(index=False):
            axes.annotate(
                str(int(year)),
                (point[0], point[1]),
                (3, 3),
                textcoords="offset points",
                size=5.5,
                color=GREY,
            )
    return page


def _cooks_contours(axes: Axes, parameters: float) -> None:
    """Cook's distance is r² h / (p (1 − h)), where the leverages h add up to p."""
    axes.set(xlim=(0, 1.05), ylim=axes.get_ylim())
    leverage = np.linspace(0.01, 1, 100)
    for distance in (0.5, 1):
        residual = np.sqrt(distance * parameters * (1 - leverage) / leverage)
        for sign in (1, -1):
            axes.plot(leverage, sign * residual, color=palettes.LINES[1], **_COOKS)
