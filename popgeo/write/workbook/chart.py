"""The summary's chart, a native one, and the sheet of numbers that it draws."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter.chart import Chart

from popgeo.language.text import Text
from popgeo.model.arrays import Floats, Years
from popgeo.model.results import Results
from popgeo.model.variables import column
from popgeo.write.story import palettes
from popgeo.write.story.labels import method_name, value_name
from popgeo.write.workbook.book import ACCENT, HEADER, Book, excel_format

_MOST_BARS = 15
_MOST_CURVES = 20
_MOST_OTHERS_DRAWN = 6  # more would hide the adopted one; the table under the chart has them all
_GRID = {"visible": True, "line": {"color": "#e3e3e3"}}
_TITLE_FONT = {"size": 12, "bold": True, "color": palettes.INK}


@dataclass(frozen=True)
class Curve:
    label: str
    years: Years
    people: Floats
    colour: str
    kind: str  # count, main, other or bound


def add_chart(book: Book, results: Results) -> tuple[Chart, str] | None:
    """The chart and the name of its sheet: the population in time, or else a ranking."""
    if curves := list(study_curves(results))[:_MOST_CURVES]:
        return _timeline(book, curves, results.generic_years)
    ranking = _ranking(results)
    return _bars(book, *ranking) if ranking else None


def study_curves(results: Results) -> Iterator[Curve]:
    """The whole study: its counts, then the mapped projection and its interval, then the rest."""
    every = [paths for paths in results.paths if paths.level == "study"]
    census = results.census
    if census is not None and (every or results.backtest is None):
        counted = census.groupby("year")["total"].sum(min_count=census["id"].nunique()).dropna()
        if len(counted):
            years, people = counted.index.to_numpy(), counted.to_numpy().round()
            yield Curve(Text("Census"), years, people, palettes.INK, "count")
    scenarios = list(dict.fromkeys(paths.scenario for paths in every))
    several_methods = len({paths.method for paths in every}) > 1
    for number, paths in enumerate(every):
        label, colour = method_name(paths.method), palettes.method_colour(paths.method)
        if len(scenarios) > 1:
            scenario = value_name("scenario", paths.scenario)
            both = Text("{scenario}: {method}", scenario=scenario, method=label)
            label = both if several_methods else scenario
            colour = palettes.LINES[number % len(palettes.LINES)]
        is_main = paths is results.mapped("study")
        yield Curve(label, paths.years, paths.total[0], colour, "main" if is_main else "other")
        for name, side in (("low", paths.low), ("high", paths.high)):
            if is_main and "total" in side and np.isfinite(side["total"]).any():
                yield Curve(column(name).label, paths.years, side["total"][0], colour, "bound")


def _timeline(book: Book, curves: list[Curve], generic_years: bool) -> tuple[Chart, str]:
    sheet = book.add_sheet(Text("Chart data"))
    years = np.unique(np.concatenate([curve.years for curve in curves])).tolist()
    book.put(sheet, 0, 0, Text("Population"), book.style(**HEADER))
    sheet.write_row(0, 1, years, book.year_style(generic_years))
    sheet.set_column(0, 0, 34)
    sheet.set_column(1, len(years), 14)
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    chart = book.workbook.add_chart({"type": "scatter", "subtype": "straight"})
    crowded = sum(curve.kind == "other" for curve in curves) > _MOST_OTHERS_DRAWN
    for row, curve in enumerate(curves, start=1):
        book.put(sheet, row, 0, curve.label, book.style(quote_prefix=True))
        places = [years.index(year) + 1 for year in curve.years]
        for at, people in zip(places, curve.people, strict=True):
            if np.isfinite(people):
                sheet.write_number(row, at, round(people), book.style(num_format="#,##0"))
        if crowded and curve.kind == "other":
            continue
        chart.add_series(
            {
                "name": [sheet.name, row, 0],
                "categories": [sheet.name, 0, places[0], 0, places[-1]],
                "values": [sheet.name, row, places[0], row, places[-1]],
                **_look(curve),
            }
        )
    step = 5 if years[-1] - years[0] <= 40 else 10 if years[-1] - years[0] <= 120 else 25
    chart.set_title({"name": book.say(Text("Population")), "name_font": _TITLE_FONT})
    chart.set_x_axis(
        {
            "min": years[0] // step * step,
            "max": max(-(-years[-1] // step), years[0] // step + 1) * step,
            "major_unit": step,
            "num_format": "0",
            "name": book.say(Text("Year")),
            "name_font": {"bold": False},
        }
    )
    chart.set_y_axis(
        {
            "min": 0,
            "num_format": "#,##0",
            "major_gridlines": _GRID,
            "name": book.say(Text("people")),
            "name_font": {"bold": False},
        }
    )
    chart.set_legend({"position": "bottom"})
    return chart, sheet.name


def _look(curve: Curve) -> dict[str, Any]:
    if curve.kind == "count":
        ink = {"color": curve.colour}
        marker = {"type": "circle", "size": 7, "fill": ink, "border": ink}
        return {"line": {"none": True}, "marker": marker}
    width = {"main": 2.75, "other": 1.5, "bound": 1.0}[curve.kind]
    dashes = "dash" if curve.kind == "bound" else "solid"
    return {"line": {"color": curve.colour, "width": width, "dash_type": dashes}}


def _ranking(results: Results) -> tuple[str, str, str, "pd.Series[float]"] | None:
    """A title, the columns of the names and of the values, and the values by name."""
    sectors = results.layers.get("sectors")
    if sectors is not None and len(sectors.features) > 1 and results.classes is not None:
        people = sectors.features.set_index("name")["saturation"].sort_values(ascending=False)
        return Text("Saturation population by sector"), "sector", "saturation", people
    if results.classes is not None:
        people = results.classes.set_index("class")["saturation"].sort_values(ascending=False)
        return Text("Saturation population by class"), "class", "saturation", people
    if results.backtest is not None:
        errors = results.backtest.set_index("method")["mape"].sort_values()
        return Text("Mean absolute error in the backtest (%)"), "method", "mape", errors
    if results.membership is not None and len(results.membership):
        members = results.membership["committee"].value_counts().astype(float)
        return Text("Members of each committee"), "committee", "members", members
    return None


def _bars(
    book: Book, title: str, names: str, measure: str, values: "pd.Series[float]"
) -> tuple[Chart, str] | None:
    shown = values.dropna().iloc[:_MOST_BARS]
    if shown.empty:
        return None
    if len(shown) < len(values):
        title = Text(
            "{title}: the first {count} of {total:,}",
            title=title,
            count=len(shown),
            total=len(values),
        )
    sheet = book.add_sheet(Text("Chart data"))
    number_format = excel_format(column(measure).spec)
    for at, name in enumerate((names, measure)):
        book.put(sheet, 0, at, column(name).title, book.style(**HEADER))
    for row, (key, value) in enumerate(shown.items(), start=1):
        book.put(sheet, row, 0, value_name(names, str(key)), book.style(quote_prefix=True))
        sheet.write_number(row, 1, value, book.style(num_format=number_format))
    sheet.set_column(0, 1, 38)
    sheet.freeze_panes(1, 0)
    chart = book.workbook.add_chart({"type": "bar"})
    chart.add_series(
        {
            "name": [sheet.name, 0, 1],
            "categories": [sheet.name, 1, 0, len(shown), 0],
            "values": [sheet.name, 1, 1, len(shown), 1],
            "fill": {"color": ACCENT},
            "gap": 50,
            "data_labels": {"value": True, "num_format": number_format},
        }
    )
    chart.set_title({"name": book.say(title), "name_font": _TITLE_FONT})
    chart.set_y_axis({"reverse": True, "interval_unit": 1})
    chart.set_x_axis({"visible": False, "min": 0, "major_gridlines": {"visible": False}})
    chart.set_legend({"none": True})
    return chart, sheet.name
