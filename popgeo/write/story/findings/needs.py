"""What the people will need, in a sentence or two for each need."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from popgeo.language.text import Text, followed_by
from popgeo.model.results import Results
from popgeo.write.story.headline import last_stage, onwards, span, when

WORKS = {
    "water": Text("water supply"),
    "sewage": Text("sewage treatment"),
    "storage": Text("storage"),
}
_PEAKS = {"water_peak_hour": Text("water flow"), "sewage_peak_end": Text("sewage flow")}


def whole_level(results: Results) -> str:
    """One place stands for its study."""
    places = results.mapped("place")
    return "place" if places is not None and len(places.ids) == 1 else "study"


def of_level(results: Results, table: pd.DataFrame | None, level: str = "") -> pd.DataFrame:
    """The mapped scenario's rows of a level, or else of the study as a whole."""
    if table is None:
        return pd.DataFrame()
    own = table["level"] == (level or whole_level(results))
    return (
        table[own & (table["scenario"] == results.scenario)] if "scenario" in table else table[own]
    )


def needs_findings(results: Results) -> Iterator[Text]:
    yield from _homes(results)
    yield from _ages(results)
    yield from _flows(results)
    yield from _shortfalls(results)


def _homes(results: Results) -> Iterator[Text]:
    periods = of_level(results, results.new_homes)
    if periods.empty:
        return
    ends = [periods["from_year"].iloc[0], periods["year"].iloc[-1]]
    homes = of_level(results, results.households).set_index("year").loc[ends]
    (before, after), sizes = homes["households"], homes["household_size"]
    if np.isnan([before, after, *sizes]).any():
        return
    values = {"first": int(ends[0]), "last": int(ends[1]), "before": before, "after": after}
    values |= {"gain": after - before, "size": sizes.iloc[0], "later": sizes.iloc[1]}
    if after > before:
        yield Text(
            "From {first} to {last}, {gain:,.0f} new homes are needed: households go from "
            "{before:,.0f} to {after:,.0f}, as their size goes from {size:.2f} to {later:.2f} "
            "people.",
            **values,
        )
    else:
        yield Text(
            "From {first} to {last}, no more homes are needed in all: households go from "
            "{before:,.0f} to {after:,.0f}, as their size goes from {size:.2f} to {later:.2f} "
            "people.",
            **values,
        )


def _ages(results: Results) -> Iterator[Text]:
    groups = of_level(results, results.age_groups).dropna()
    if len(groups):
        groups = groups[groups["year"] >= (results.study.first_year or 0)]
    if len(groups) > 1:
        first, last = groups.iloc[0], groups.iloc[-1]
        yield Text(
            "People aged 60 and over go from {old:.1f}% of the population in {first} to "
            "{older:.1f}% in {last}, and children under 15 from {young:.1f}% to {younger:.1f}%.",
            first=int(first["year"]),
            last=int(last["year"]),
            old=first["elderly_percent"],
            older=last["elderly_percent"],
            young=first["children_percent"],
            younger=last["children_percent"],
        )


def _flows(results: Results) -> Iterator[Text]:
    if (stage := last_stage(results)) is None:
        return
    places = results.mapped("place")
    assert places is not None
    people = stage["population"]
    if places.is_split.all():
        who = Text("An urban design population of {people:,.0f}", people=people)
    elif places.is_split.any():
        who = Text(
            "A design population of {people:,.0f}, urban where that is known,", people=people
        )
    else:
        who = Text("A design population of {people:,.0f}", people=people)
    year = when(results, stage["year"])
    if stage["floating"] > 0:
        year = Text(
            "{when}, with {floating:,.0f} more people in the holidays,",
            when=year,
            floating=stage["floating"],
        )
    said = Text(
        "{who} {when} needs {water:,.1f} L/s of water at the peak hour, and gives a peak sewage "
        "flow of {sewage:,.1f} L/s.",
        who=who,
        when=year,
        water=stage["water_peak_hour"],
        sewage=stage["sewage_peak_end"],
    )
    # Falling losses, or fewer people, put the flow to design for before the plan's end.
    stages = of_level(results, results.flows).set_index("year")
    for name, flow in _PEAKS.items():
        if round(most := stages[name].max(), 1) > round(stage[name], 1):
            earlier = Text(
                "Of the stages, the {flow} is largest {when}: {most:,.1f} L/s.",
                flow=flow,
                when=when(results, stages.index[int(stages[name].argmax())]),
                most=most,
            )
            said = followed_by(said, earlier)
    yield said


def _shortfalls(results: Results) -> Iterator[Text]:
    if results.balance is None:
        return
    balance = results.balance[results.balance["scenario"] == results.scenario].set_index("year")
    said = [
        _shortfall(results, name, balance[f"{work}_surplus"])
        for work, name in WORKS.items()
        if f"{work}_surplus" in balance
    ]
    text = said[0]
    for other in said[1:]:
        text = Text("{a}; {b}", a=text, b=other)
    yield Text("Of what is built today, {said}.", said=text)


def _shortfall(results: Results, work: Text, surplus: pd.Series) -> Text:
    """Falling losses can end a deficit, and growth can bring it back."""
    short = surplus.index[surplus < -1e-6]
    first, last = surplus.index[[0, -1]]
    if short.empty:
        return Text("{work} is still enough {when}", work=work, when=when(results, last))
    if short[-1] == short[0] < last:
        return Text("{work} is short only {when}", work=work, when=when(results, short[0]))
    if short[-1] < last:
        return Text("{work} is short {when}", work=work, when=_spell(results, short))
    if len(enough := surplus.index.difference(short)) and enough[-1] > short[0]:
        return Text(
            "{work} is short {when}, and again {later}",
            work=work,
            when=_spell(results, short[short < enough[-1]]),
            later=onwards(results, enough[-1] + 1),
        )
    if short[0] == first:
        return Text("{work} is already short {when}", work=work, when=when(results, first))
    return Text("{work} runs out {when}", work=work, when=when(results, short[0]))


def _spell(results: Results, years: pd.Index) -> Text:
    if len(years) == 1:
        return when(results, years[0])
    whole = span(results, years[0], years[-1])
    return Text("in some years {span}", span=whole) if len(years) <= years[-1] - years[0] else whole
