"""Findings on people: how many, where, and how sure."""

from collections.abc import Iterator
from functools import reduce

import numpy as np

from popgeo.language.text import Text, followed_by, listing, plural
from popgeo.model.method_words import method_words
from popgeo.model.results import Results
from popgeo.model.trajectories import Paths
from popgeo.write.story.credits import is_public
from popgeo.write.story.findings.verdict import closest_to_estimates, verdict
from popgeo.write.story.headline import last_count, missed_count, own_paths, when, whole_study

_MOST_NAMES = 4
_MOST_TIMES_AS_PERCENT = 10
_NOTABLE_FALL = 0.005  # of the peak
_NOTABLE_URBAN_POINTS = 1


def people_findings(results: Results) -> Iterator[Text]:
    for say in (_growth, _scenarios, _committees, _places):
        yield from say(results)


def method_findings(results: Results) -> Iterator[Text]:
    yield from _other_methods(results)
    yield from _verdict(results)


def _growth(results: Results) -> Iterator[Text]:
    whole = whole_study(results)
    if whole is None:
        yield from _counted(results)
        return
    people, years = whole.total[0], whole.years
    sentence = Text(
        "By {method}, the population {of} {change}.",
        method=method_words(whole.method).phrase,
        of=_of_whom(results),
        change=_change(results, whole),
    )
    # A plan that starts after the census opens with two projected figures.
    if (count := last_count(results)) and count[0] < years[0]:
        counted = Text(
            "The census of {year} counted {people:,.0f}.", year=count[0], people=count[1]
        )
        sentence = followed_by(sentence, counted)
    if _is_assumed(results) and len(own_paths(results)) > 1:
        sentence = Text('Scenario "{name}": {finding}', name=whole.scenario, finding=sentence)
    yield sentence
    peak = int(people.argmax())
    if people[peak] * (1 - _NOTABLE_FALL) > max(people[0], people[-1]):
        yield Text(
            "It peaks at {people:,.0f} {when}, and then falls.",
            people=people[peak],
            when=when(results, years[peak]),
        )
    if "total" in whole.low and np.isfinite(whole.low["total"][0, -1]):
        chance = Text(
            "Judging by past errors, there is an 80% chance that the population {when} lies "
            "between {low:,.0f} and {high:,.0f}.",
            when=when(results, years[-1]),
            low=whole.low["total"][0, -1],
            high=whole.high["total"][0, -1],
        )
        if results.study.projection.saturation is not None:
            chance = followed_by(chance, Text("That takes the given Ps as a limit that will hold."))
        yield chance
    yield from _urban_share(whole)


def _change(results: Results, whole: Paths) -> Text:
    first, last = whole.total[0, [0, -1]]
    start, end = (when(results, year) for year in whole.years[[0, -1]])
    if missed := missed_count(results, whole):
        start = Text("{label} ({unit})", label=start, unit=missed)
    if round(first) == round(last):
        return Text(
            "is projected at {last:,.0f} {end}, the same as {start}",
            last=last,
            end=end,
            start=start,
        )
    span = Text(
        "from {first:,.0f} {start} to {last:,.0f} {end}",
        first=first,
        start=start,
        last=last,
        end=end,
    )
    if last < _MOST_TIMES_AS_PERCENT * first:
        span = Text("{span} ({change:+,.1%})", span=span, change=last / first - 1)
    if last > first:
        return Text("is projected to grow {span}", span=span)
    return Text("is projected to fall {span}", span=span)


def _of_whom(results: Results) -> Text:
    if results.census is None:
        return Text("of the area")
    places = results.census.drop_duplicates("id", keep="last")
    if len(places) == 1:
        return Text("of {name}", name=places["name"].iloc[0])
    if places["id"].str.fullmatch(r"\d{7}").all():
        return Text("of the {count:,} municipalities", count=len(places))
    return Text("of the {count:,} places", count=len(places))


def _is_assumed(results: Results) -> bool:
    return results.census is None and bool(results.paths)


def _counted(results: Results) -> Iterator[Text]:
    """With nothing projected, the last census, if it counted every place."""
    if (count := last_count(results)) and results.backtest is None:
        yield Text(
            "In {year}, the population {of} was {people:,.0f}.",
            year=count[0],
            of=_of_whom(results),
            people=count[1],
        )


def _urban_share(whole: Paths) -> Iterator[Text]:
    total = whole.total[0, [0, -1]]
    if "urban" in whole.population and total.all():
        first, last = whole.population["urban"][0, [0, -1]] / total
        if 100 * abs(last - first) >= _NOTABLE_URBAN_POINTS:
            yield Text(
                "The urban share goes from {first:.1%} to {last:.1%}.", first=first, last=last
            )


def _scenarios(results: Results) -> Iterator[Text]:
    others = [paths for paths in own_paths(results) if paths.scenario != results.scenario]
    whole = whole_study(results)
    if whole is None or all(paths.total[0, -1] == whole.total[0, -1] for paths in others):
        return
    yield plural(
        "In the other scenario, the population {when} is {values}.",
        "In the other scenarios, the population {when} is {values}.",
        len(others),
        when=when(results, whole.years[-1]),
        values=_and(
            [Text("{people:,.0f} ({name})", people=p.total[0, -1], name=p.scenario) for p in others]
        ),
    )


def _other_methods(results: Results) -> Iterator[Text]:
    def rivals(every: list[Paths]) -> list[Paths]:
        return [
            paths
            for paths in every
            if (paths.level, paths.scenario) == ("study", results.scenario)
            and paths.method != results.method
            and np.isfinite(paths.total[0, -1])
        ]

    def by_method(paths: Paths) -> Text:
        phrase = method_words(paths.method).phrase
        return Text("{people:,.0f} by {method}", people=paths.total[0, -1], method=phrase)

    others = rivals(list(results.paths))
    # Beside one town, the textbook curves show what the automatic method did not follow.
    places = results.mapped("place")
    if not others and results.method == "auto" and places and len(places.ids) == 1:
        others = rivals(list(results.references))
    if not others:
        return
    others.sort(key=lambda paths: float(paths.total[0, -1]))
    end, least, most = when(results, others[0].years[-1]), others[0], others[-1]
    if round(least.total[0, -1]) == round(most.total[0, -1]):
        yield Text(
            "For comparison, the population {when} would be {value}.",
            value=by_method(least),
            when=end,
        )
    else:
        yield Text(
            "Other methods put the population {when} between {least} and {most}.",
            when=end,
            least=by_method(least),
            most=by_method(most),
        )


def _places(results: Results) -> Iterator[Text]:
    places = results.mapped("place")
    if places is None or len(places.ids) < 2:
        return
    change = np.nan_to_num(places.total[:, -1] - places.total[:, 0])
    growing, shrinking = int((change > 0).sum()), int((change < 0).sum())
    if not growing and not shrinking:
        return
    grow = plural("{count:,} place grows", "{count:,} places grow", growing)
    shrink = plural("{count:,} loses people", "{count:,} lose people", shrinking)
    if growing:
        losing = shrink if shrinking else Text("none loses people")
        count = Text("{grow} and {shrink}", grow=grow, shrink=losing)
        yield Text(
            "{count}; the largest gain is that of {name} ({change:+,.0f}).",
            count=count,
            name=places.names[change.argmax()],
            change=change.max(),
        )
    else:
        yield Text(
            "No place grows, and {shrink}; the largest loss is that of {name} ({change:+,.0f}).",
            shrink=shrink,
            name=places.names[change.argmin()],
            change=change.min(),
        )


def _committees(results: Results) -> Iterator[Text]:
    members = results.membership
    if members is None:
        return
    committees = results.mapped("committee")
    if committees is None:
        yield Text(
            "{committees} {places}.",
            committees=plural(
                "{count:,} basin committee takes in",
                "{count:,} basin committees take in",
                members["committee"].nunique(),
            ),
            places=plural("{count:,} place", "{count:,} places", members["id"].nunique()),
        )
    elif len(committees.ids) > 1:
        largest = int(np.nan_to_num(committees.total[:, -1]).argmax())
        said = Text(
            "Of the {count:,} basin committees, {name} has the most people {when}: {people:,.0f}.",
            count=len(committees.ids),
            name=committees.names[largest],
            when=when(results, committees.years[-1]),
            people=committees.total[largest, -1],
        )
        yield reduce(followed_by, _fastest_committee(committees), said)
    if shared := members["id"][members.duplicated("id")].nunique():
        yield plural(
            "{count:,} place is on more than one committee, and counts once in the study's total.",
            "{count:,} places are on more than one committee, and count once in the study's total.",
            shared,
        )
    doubts = None if is_public(results) else results.membership_findings
    if doubts is not None and len(doubts):
        yield plural(
            "The membership of {count:,} place needs checking.",
            "The membership of {count:,} places needs checking.",
            doubts["id"].nunique(),
        )


def _fastest_committee(committees: Paths) -> Iterator[Text]:
    first, last = committees.total[:, [0, -1]].T
    change = np.nan_to_num(last / np.where(first > 0, first, np.nan) - 1)
    if change.max() > 0:
        yield Text(
            "The population grows in {count:,} of them, and fastest in {name} ({change:+,.1%}).",
            count=int((change > 0).sum()),
            name=committees.names[change.argmax()],
            change=change.max(),
        )


def _verdict(results: Results) -> Iterator[Text]:
    if said := verdict(results):
        yield said
    committees = results.mapped("committee")
    if committees and (closest := closest_to_estimates(results)):
        yield Text("The closest to the yearly estimates is {closest}.", closest=closest)


def backtest_findings(results: Results) -> Iterator[Text]:
    """Of a study that only tests the methods. In any other, the verdict weighs the test."""
    if results.backtest is None or results.backtest.empty or results.method:
        return
    ranked = results.backtest.sort_values("mape", kind="stable").set_index("method")
    errors, best = ranked["mape"], str(ranked.index[0])
    trial, phrase = ranked.iloc[0], method_words(best).phrase
    miss = plural(
        "{method} missed the census by {error:,.1f}%",
        "{method} missed each place's census by {error:,.1f}% on average",
        int(trial["places"]),
        method=phrase,
        error=trial["mape"],
    )
    if best != "no-change" and "no-change" in errors:
        miss = Text(
            "{miss}, against {error:,.1f}% for no change", miss=miss, error=errors["no-change"]
        )
    yield Text(
        "In a backtest from {base} to {target}, {miss}.",
        base=int(trial["base_year"]),
        target=int(trial["target_year"]),
        miss=miss,
    )
    if len(errors) > 2:
        yield Text("None of the others tested did better.")


def _and(items: list[str]) -> str:
    if len(items) == 1 or len(items) > _MOST_NAMES:
        return listing(items, most=_MOST_NAMES - 1)
    return Text("{items} and {last}", items=items[:-1], last=items[-1])
