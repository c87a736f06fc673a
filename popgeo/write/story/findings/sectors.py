"""Findings on where the city grows, how well that is forecast, and what a zoning would change."""

from collections.abc import Iterator

import numpy as np

from popgeo.language.text import Text, followed_by, listing
from popgeo.model.results import Results
from popgeo.model.sector_words import sector_words
from popgeo.write.story.headline import span, when

MOST_CHANGES_IN_A_SENTENCE = 3
# Curitiba, João Pessoa, Rio de Janeiro and São Paulo, whose counts gave the sectors' weights.
_LEARNT_UNTIL = {"4106902": 2022, "2507507": 2022, "3304557": 2022, "3550308": 2010}


def gains(results: Results) -> Iterator[Text]:
    paths = results.mapped("sector")
    if paths is None or len(paths.ids) <= 2:
        return
    first, last = paths.total[:-1, 0], paths.total[:-1, -1]
    if not (change := last - first).any():
        return
    row = int(np.argmax(change) if change.max() > 0 else np.argmin(change))
    rising, falling = int((change > 0).sum()), int((change < 0).sum())
    counted = {
        "span": span(results, paths.years[0], paths.years[-1]),
        "count": len(change),
        "sectors": sector_words(results.study).many,
    }
    said = Text(
        "The population grows in {rising:,} of the {count:,} {sectors} and falls in {falling:,}, "
        "{span}.",
        rising=rising,
        falling=falling,
        **counted,
    )
    if not (rising and falling):
        said = Text(
            "The population {goes} in {changing:,} of the {count:,} {sectors}, {span}.",
            goes=Text("grows") if rising else Text("falls"),
            changing=rising + falling,
            **counted,
        )
    values = {"name": paths.names[row], "first": first[row], "last": last[row]}
    most = Text("{name} loses the most people, going from {first:,.0f} to {last:,.0f}.", **values)
    if change[row] > 0:
        most = Text(
            "{name} gains the most people, going from {first:,.0f} to {last:,.0f}.", **values
        )
    yield followed_by(said, most)


def backtest(results: Results) -> Iterator[Text]:
    if results.sector_backtest is None or results.mapped("sector") is None:
        return
    last = results.sector_backtest.iloc[-1]
    said = Text(
        "Tested from {first} to {last}, the forecast by {sector} missed by {model:.1f}% on "
        "average, and constant shares by {constant:.1f}%.",
        first=int(last["base_year"]),
        last=int(last["target_year"]),
        sector=sector_words(results.study).one,
        model=last["mape"],
        constant=last["constant_mape"],
    )
    if last["target_year"] <= _LEARNT_UNTIL.get(results.zoned_place or "", 0):
        said = followed_by(said, Text("The test flatters the model, which learnt from this city."))
    yield said


def other_zonings(results: Results) -> Iterator[Text]:
    for row in [] if results.zoning_effects is None else results.zoning_effects.to_dict("records"):
        name, change = row["scenario"], row["saturation_difference"]
        if not change:
            continue
        if changes := results.scenario_changes.get(name):
            said = listing(changes, most=MOST_CHANGES_IN_A_SENTENCE)
            name = Text('"{name}" ({changes})', name=name, changes=said)
        else:
            name = Text('"{name}"', name=name)
        finding = Text(
            "The scenario {name} takes the zoning's Ps from {before:,.0f} to {after:,.0f} "
            "({change:+,.0f}).",
            name=name,
            before=row["saturation"] - change,
            after=row["saturation"],
            change=change,
        )
        if row["moved"] > 0 and (paths := results.mapped("sector")):
            moved = Text(
                "It changes where {people:,.0f} people live {when}.",
                people=row["moved"],
                when=when(results, paths.years[-1]),
            )
            finding = followed_by(finding, moved)
        yield finding
