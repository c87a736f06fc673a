"""The study as a whole, and the few figures that sum it up."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, SupportsInt

import numpy as np
import pandas as pd

from popgeo.language.text import Text
from popgeo.model.method_words import method_words
from popgeo.model.results import Results
from popgeo.model.trajectories import UNPLACED, Paths, by_own_methods
from popgeo.model.variables import PEOPLE

_SAME = 1e-5  # urban and rural counts may miss their total by one in each place
_MOST_FIGURES = 6
# With this many places, a study's own backtest says more about them than the country's does.
MANY_PLACES = 100


@dataclass(frozen=True)
class KeyFigure:
    label: str
    number: float
    spec: str = PEOPLE  # as for `format`
    note: str = ""  # a short line to go under the number

    @property
    def value(self) -> Text:
        """The number in words, to be translated like any other text."""
        template = "{number:z" + self.spec + "}"
        return Text(template, number=self.number)


def key_figures(results: Results) -> list[KeyFigure]:
    every = [*_of_growth(results), *_of_land(results), *_of_members(results), *_of_tests(results)]
    return [figure for figure in every if np.isfinite(figure.number)][:_MOST_FIGURES]


def whole_study(results: Results) -> Paths | None:
    """The mapped projection of all places together, if it is known at both ends."""
    whole = results.mapped("study")
    return whole if whole and np.isfinite(whole.total[0, [0, -1]]).all() else None


def last_count(results: Results) -> tuple[int, float] | None:
    """The last census of all places together, if it counted them all."""
    census = results.census
    if census is None or census.empty:
        return None
    last = census[census["year"] == census["year"].max()]
    whole = len(last) == census["id"].nunique()
    return (int(last["year"].iloc[0]), float(last["total"].sum())) if whole else None


def missed_count(results: Results, whole: Paths) -> Text | None:
    """Where the first figure is of a census year, and is not its count."""
    year, people = last_count(results) or (None, 0)
    if year != whole.years[0] or abs(people - whole.total[0, 0]) < max(1.5, _SAME * people):
        return None
    return Text("projected; the census counted {people:,.0f}", people=people)


def is_one_town(results: Results) -> bool:
    """Whether the study is about one place as a whole, and not about its parts."""
    places, sectors = results.mapped("place"), results.layers.get("sectors")
    divided = sectors is not None and len(sectors.features) > 1
    return places is not None and len(places.ids) == 1 and not divided


def own_paths(results: Results, level: str = "study") -> list[Paths]:
    return [paths for paths in by_own_methods(results.paths) if paths.level == level]


def when(results: Results, year: SupportsInt) -> Text:
    if results.generic_years:
        return Text("in year {year}", year=int(year))
    return Text("in {year}", year=int(year))


def onwards(results: Results, year: SupportsInt) -> Text:
    if results.generic_years:
        return Text("from year {year} on", year=int(year))
    return Text("from {year} on", year=int(year))


def span(results: Results, first: SupportsInt, last: SupportsInt) -> Text:
    """Whole, since Portuguese joins each preposition to the year's article."""
    if results.generic_years:
        return Text("from year {first} to year {last}", first=int(first), last=int(last))
    return Text("from {first} to {last}", first=int(first), last=int(last))


def year_name(results: Results, year: int) -> str:
    return Text("year {year}", year=int(year)) if results.generic_years else str(year)


def unplaced_at_horizon(sectors: Paths) -> float:
    return float(sectors.total[sectors.ids == UNPLACED, -1].sum())


def last_stage(results: Results) -> "pd.Series[float] | None":
    """The flows of the whole study at its last design stage."""
    if results.flows is None:
        return None
    flows = results.flows[results.flows["scenario"] == results.scenario]
    # A study of one place has no row for the study.
    whole = flows[flows["level"] == ("study" if (flows["level"] == "study").any() else "place")]
    return whole.sort_values("year").iloc[-1] if whole["id"].nunique() == 1 else None


def trial(results: Results) -> "pd.Series[Any] | None":
    """The backtest of the study's own method; failing that, of the best."""
    if results.backtest is None or results.backtest.empty:
        return None
    ranked = results.backtest.sort_values("mape", kind="stable")
    own = ranked[ranked["method"] == results.method]
    return (own if len(own) else ranked).iloc[0]


def deciding_test(results: Results) -> pd.DataFrame | None:
    """The backtest that says most about the study's method: its own, or else the country's."""
    own = results.backtest
    if own is None or own["places"].max() < MANY_PLACES:
        return results.national_backtest
    is_tested = np.isfinite(own["mape"][own["method"] == results.method]).any()
    return own if is_tested else results.national_backtest


def _of_growth(results: Results) -> Iterator[KeyFigure]:
    whole = whole_study(results)
    if whole is None:
        return
    (first, last), (start, end) = whole.total[0, [0, -1]], whole.years[[0, -1]]
    note = method_words(whole.method).name
    if "total" in whole.low and np.isfinite(whole.low["total"][0, -1]):
        low, high = whole.low["total"][0, -1], whole.high["total"][0, -1]
        note = Text("80% interval: {low:,.0f} to {high:,.0f}", low=low, high=high)
    counted = missed_count(results, whole) or ""
    yield KeyFigure(Text("Population {when}", when=when(results, start)), first, note=counted)
    yield KeyFigure(Text("Population {when}", when=when(results, end)), last, note=note)
    if first > 0 and end > start:
        rate = (last / first) ** (1 / (end - start)) - 1
        span = Text("{first} to {last}", first=int(start), last=int(end))
        yield KeyFigure(Text("Mean growth a year"), rate, ",.2%", span)


def _of_land(results: Results) -> Iterator[KeyFigure]:
    if results.classes is None:
        return
    classes, sectors = results.classes, results.mapped("sector")
    saturation = classes["saturation"].sum()
    yield KeyFigure(Text("Saturation population"), saturation, note=Text("from the zoning"))
    if sectors is None:
        yield KeyFigure(Text("Zoned area (ha)"), classes["area_ha"].sum(), ",.1f")
        street_m = classes["street_m"].sum(skipna=False)
        yield KeyFigure(Text("Street length (km)"), street_m / 1000, ",.1f")
    elif unplaced := unplaced_at_horizon(sectors):
        yield KeyFigure(Text("Unplaced {when}", when=when(results, sectors.years[-1])), unplaced)
    if (stage := last_stage(results)) is not None:
        label = Text("Water at the peak hour (L/s)")
        yield KeyFigure(label, stage["water_peak_hour"], ",.1f", when(results, stage["year"]))


def _of_members(results: Results) -> Iterator[KeyFigure]:
    if results.membership is not None:
        yield KeyFigure(Text("Basin committees"), results.membership["committee"].nunique())
        yield KeyFigure(Text("Member places"), results.membership["id"].nunique())


def _of_tests(results: Results) -> Iterator[KeyFigure]:
    own, label = trial(results), Text("Mean error in the backtest")
    deciding = deciding_test(results)
    if results.method and deciding is not None and deciding is not results.backtest:
        # One town's lucky miss is no measure of the method.
        rows = deciding[deciding["method"] == results.method]
        own, label = rows.iloc[0] if len(rows) else None, Text("Mean error across Brazil")
    if own is None:
        return
    method, first, last = method_words(own["method"]).name, own["base_year"], own["target_year"]
    note = Text("{method}, {first} to {last}", method=method, first=int(first), last=int(last))
    yield KeyFigure(label, own["mape"] / 100, ",.1%", note)
    if results.method is None:
        yield KeyFigure(Text("Places tested"), own["places"])
