"""The sections on the projection and on its scenarios."""

from collections.abc import Iterator, Sequence
from functools import reduce

import numpy as np
import pandas as pd

from popgeo.language.text import Text, followed_by
from popgeo.model.arrays import Floats, Integers, Population
from popgeo.model.results import Results
from popgeo.model.trajectories import Paths
from popgeo.model.variables import PEOPLE, YEAR
from popgeo.write.story import labels
from popgeo.write.story.blocks import Block, Gallery, Heading, Paragraph, Section
from popgeo.write.story.headline import own_paths, year_name
from popgeo.write.story.labels import scenario_name
from popgeo.write.story.pictures import Curves
from popgeo.write.story.story import maps, story_of
from popgeo.write.story.table import Field, Table, field, fields, named, varying
from popgeo.write.story.themes import has_urban_saturation

_YEARS_ACROSS = 5
_YEARS_DOWN = 10


def projection(results: Results) -> Section:
    title = Text("Projection") if results.paths else labels.TABLE_TITLES["census"]
    blocks = [*_of_whole(results), *_of_places(results), *_of_censuses(results)]
    return Section.of("projection", title, blocks)


def scenarios(results: Results) -> Section:
    return Section.of("scenarios", Text("Scenarios"), _scenarios(results))


def milestones(paths: Paths, most: int) -> Integers:
    """Positions of the first year, the last, and round years between them."""
    years = paths.years
    for step in (1, 5, 10, 20, 25, 50, 100):
        kept = (years % step == 0) | (years == years[0]) | (years == years[-1])
        if kept.sum() <= most:
            break
    return np.flatnonzero(kept)


def years_across(results: Results, paths: Paths, *, summed: bool) -> list[Field]:
    """A column for each milestone, and the interval at the last."""
    across = [
        Field(year_name(results, paths.years[at]), paths.total[:, at], PEOPLE, summed=summed)
        for at in milestones(paths, _YEARS_ACROSS)
    ]
    for side, label in (
        (paths.low, Text("{year}, low", year=int(paths.years[-1]))),
        (paths.high, Text("{year}, high", year=int(paths.years[-1]))),
    ):
        if "total" in side and not np.isnan(side["total"][:, -1]).all():
            across.append(Field(label, side["total"][:, -1], PEOPLE))
    return across


def interval_note(paths: Paths) -> str:
    if "total" not in paths.low or np.isnan(paths.low["total"]).all():
        return ""
    return Text("Low and high bound the 80% interval.")


def _of_whole(results: Results) -> Iterator[Block | None]:
    whole = results.mapped("study")
    if whole is None or np.isnan(whole.total).all():
        return
    rivals = _rivals(results.paths, results)
    if len(own_paths(results)) > 1:
        if results.census is None and not rivals:
            return  # the scenarios say it all
        if results.census is None:
            name = results.scenario
            yield Paragraph(Text('The figures here are those of the scenario "{name}".', name=name))
    yield from _said_of_only_place(results)
    title = Text("Total population, by method")
    unit = _whole_unit(results)
    yield Curves("total", title, unit, note=_reading_note(results, whole))
    split = [name for name in ("urban", "rural") if np.nansum(whole.population.get(name, 0)) > 0]
    if len(split) == 2:
        titles = {"urban": Text("Urban population"), "rural": Text("Rural population")}
        yield Gallery([Curves(name, titles[name], unit | {"situation": name}) for name in split])
    yield _by_year(whole, rivals, split=len(split) == 2)


def _said_of_only_place(results: Results) -> Iterator[Paragraph]:
    layer = results.layers.get("places")
    if layer is not None and len(layer.features) == 1:
        place = layer.features.iloc[0]
        if why := place.get("why"):
            yield Paragraph(Text("{name}. {sentence}", name=place["name"], sentence=why))
        if flag := place.get("flag"):
            yield Paragraph(flag, alert=True)


def _rivals(every: Sequence[Paths], results: Results) -> list[Paths]:
    mapped = ("study", results.scenario)
    return [p for p in every if (p.level, p.scenario) == mapped and p.method != results.method]


def _whole_unit(results: Results, show: str = "methods") -> dict[str, object]:
    """One place stands for its study, since it alone has a Ps and may have estimates."""
    places, whole = results.mapped("place"), results.mapped("study")
    assert whole is not None
    if places is None or len(places.ids) > 1:
        return {"level": "study", "id": whole.ids[0], "show": show}
    unit: dict[str, object] = {"level": "place", "id": places.ids[0], "show": show}
    if results.fits is None:
        return unit
    situation = "urban" if has_urban_saturation(results, places)[0] else "total"
    fits = results.fits[results.fits["situation"] == situation]
    if show == "methods":
        fits = fits[(fits["method"] == results.method) & (fits["scenario"] == results.scenario)]
    limits = fits["saturation"].round().unique()
    if len(limits) == 1 and np.isfinite(limits[0]):
        unit["saturation"] = {"people": float(limits[0]), "situation": situation}
    return unit


def _reading_note(results: Results, whole: Paths) -> Text:
    notes = [Text("The thick line is {method}.", method=labels.method_words(whole.method).phrase)]
    if interval_note(whole):
        notes.append(Text("Judging by past errors, 8 counts in 10 fall within the shaded band."))
    if _rivals(results.references, results):
        notes.append(Text("The dashed lines are the textbook curves, for comparison."))
    return reduce(followed_by, notes)


def _by_year(whole: Paths, rivals: Sequence[Paths], *, split: bool) -> Table:
    at = milestones(whole, _YEARS_DOWN)

    def people(label: str, values: Population) -> Field:
        return Field(label, values[0, at], PEOPLE)

    columns = [
        Field(labels.column("year").label, whole.years[at], YEAR),
        people(labels.method_name(whole.method), whole.total),
    ]
    if interval_note(whole):
        columns.append(people(labels.column("low").label, whole.low["total"]))
        columns.append(people(labels.column("high").label, whole.high["total"]))
    if split:
        parts = ("urban", "rural")
        columns += [people(labels.SITUATIONS[part], whole.population[part]) for part in parts]
    columns += [people(labels.method_name(paths.method), paths.total) for paths in rivals]
    phrase = labels.method_words(whole.method).phrase
    note = Text("Urban and rural are by {method}.", method=phrase) if split and rivals else ""
    return Table("years", Text("Population by year"), columns, note=note)


def _of_places(results: Results) -> Iterator[Block | None]:
    paths, layer = results.mapped("place"), results.layers.get("places")
    if paths is None or len(paths.ids) == 1:
        return
    frame = pd.DataFrame({"id": paths.ids, "name": paths.names})
    if layer is not None:
        said = layer.features.set_index("id").filter(["uf", "why", "flag"])
        frame = frame.join(said, on="id")
    yield Heading(Text("Place by place"))
    yield maps(results, ("places", "growth"), ("places", "density"))
    name, link = named(frame, labels.LEVELS["place"]), ("places", paths.ids)
    growth = Text("{label} ({unit})", label=Text("Mean growth"), unit=Text("% a year"))
    columns = [*name, *years_across(results, paths, summed=True)]
    columns.append(Field(growth, _growth(paths), ",.2f"))
    title = Text("Population by {method}", method=labels.method_words(paths.method).phrase)
    yield Table("places", title, columns, note=interval_note(paths), link=link)
    if why := fields(frame, "why"):
        yield Table("why", why[0].label, [*name, *why], link=link, folded=True)
    if fields(frame, "flag"):
        flagged = frame[frame["flag"].fillna("") != ""]
        yield Table(
            "boundaries",
            Text("Boundary changes"),
            [*named(flagged, labels.LEVELS["place"]), field(flagged, "flag")],
            note=Text("The censuses of these places may not cover the same territory."),
            link=("places", flagged["id"]),
        )


def _growth(paths: Paths) -> Floats:
    first, last = paths.total[:, 0], paths.total[:, -1]
    span = max(int(paths.years[-1] - paths.years[0]), 1)
    return np.asarray(100 * ((last / np.where(first > 0, first, np.nan)) ** (1 / span) - 1))


def _of_censuses(results: Results) -> Iterator[Block]:
    census = results.census
    if census is None:
        return
    several = census["id"].nunique() > 1
    if several and "places" in results.layers:
        census = census.join(results.layers["places"].features.set_index("id")["uf"], on="id")
    name = named(census, labels.LEVELS["place"]) if several else []
    yield Table(
        "census",
        labels.TABLE_TITLES["census"],
        [*name, *fields(census, "year", "total", "urban", "rural")],
        link=("places", census["id"]) if several else None,
        folded=several and bool(results.paths),
    )


def _scenarios(results: Results) -> Iterator[Block | None]:
    own, differences = own_paths(results), results.differences
    if len(own) > 1:
        assumed = Text("The dots are the assumed populations.") if results.census is None else ""
        unit = _whole_unit(results, "scenarios")
        yield Curves("scenarios", Text("Total population, by scenario"), unit, note=assumed)
        yield _side_by_side(results, own)
    if differences is None:
        return
    every = story_of(results).themes.get("sectors", [])
    mapped = [theme.key for theme in every if "_difference" in theme.key]
    yield maps(results, *(("sectors", key) for key in mapped))
    changes = ("saturation", "saturation_difference", "population", "population_difference")
    for number, (name, rows) in enumerate(differences.groupby("scenario", sort=False), start=1):
        yield Table(
            f"differences-{number}",
            Text(
                'Scenario "{name}" against "{base}"',
                name=name,
                base=scenario_name(results.scenario),
            ),
            [*named(rows, labels.LEVELS["sector"]), *fields(rows, *changes, summed=True)],
            note=Text("Population is at the horizon.") if fields(rows, "population") else "",
            link=("sectors", rows["id"]),
        )


def _side_by_side(results: Results, own: Sequence[Paths]) -> Table:
    """Every scenario by its own method, then any others that it was compared with."""
    others = [p for p in results.paths if p.level == "study" and all(p is not one for one in own)]
    every = [*own, *(others if results.census is None else [])]
    longest = max(every, key=lambda paths: len(paths.years))
    years = longest.years[milestones(longest, _YEARS_DOWN)]
    several_methods = bool(varying(pd.DataFrame({"method": [p.method for p in every]}), "method"))

    def people(paths: Paths) -> Field:
        label = scenario_name(paths.scenario)
        if several_methods:
            label = Text("{label} ({unit})", label=label, unit=labels.method_name(paths.method))
        return Field(label, pd.Series(paths.total[0], paths.years).reindex(years), PEOPLE)

    year = Field(labels.column("year").label, years, YEAR)
    return Table("scenarios", Text("Population by scenario"), [year, *map(people, every)])
