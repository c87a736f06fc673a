"""The sections on what the zoning holds, who lives in which sector, and what they need."""

from collections.abc import Iterator

import pandas as pd

from popgeo.language.text import Text
from popgeo.model.results import Results
from popgeo.model.trajectories import UNPLACED, WHOLE_ZONING, Paths
from popgeo.write.story import labels
from popgeo.write.story.blocks import Block, Heading, Paragraph, Section
from popgeo.write.story.headline import when, year_name
from popgeo.write.story.labels import scenario_name
from popgeo.write.story.sections.people import years_across
from popgeo.write.story.story import maps, story_of
from popgeo.write.story.table import Field, Table, field, fields, named


def capacity(results: Results) -> Section:
    return Section.of("capacity", Text("Zoning capacity"), _capacity(results))


def allocation(results: Results) -> Section:
    paths = results.mapped("sector")
    blocks = [] if paths is None else _allocation(results, paths)
    return Section.of("allocation", Text("Population by sector"), blocks)


def _sectors(results: Results) -> pd.DataFrame:
    return pd.DataFrame(results.layers["sectors"].features)


def _capacity(results: Results) -> Iterator[Block | None]:
    classes = results.classes
    if classes is None:
        return
    yield Paragraph(
        Text(
            "The saturation population, Ps, is how many people the zoning can hold: the area of "
            "each class times its density. It is a ceiling, not a forecast."
        )
    )
    several = list(_sectors(results)["id"]) != [WHOLE_ZONING]
    second = ("sectors", "saturation_density") if several else ("zones", "class")
    yield maps(results, ("zones", "saturation_density"), second)
    partly = ("full_density", "occupancy") if (classes["occupancy"] != 1).any() else ()
    yield Table(
        "classes",
        labels.TABLE_TITLES["classes"],
        [
            *fields(classes, "class", "preset"),
            field(classes, "area_ha", summed=True),
            *fields(classes, *partly, "density"),
            field(classes, "saturation", summed=True, bar=True),
            *fields(classes, "street_m", summed=True),
        ],
    )
    if (account := results.land_account) is not None:
        columns = [field(account, "item"), field(account, "area_ha", bar=True)]
        yield Table("land-account", labels.TABLE_TITLES["land_account"], columns)
    if several:
        yield from _capacity_by_sector(results)
    yield _coherence(results, several=several)


def _capacity_by_sector(results: Results) -> Iterator[Block]:
    sectors, label = _sectors(results), labels.LEVELS["sector"]
    yield Heading(Text("Sector by sector"))
    yield Table(
        "sectors",
        Text("Capacity by sector"),
        [
            *named(sectors, label),
            *fields(sectors, "area_ha", "habitable_ha", summed=True),
            field(sectors, "saturation", summed=True, bar=True),
            *fields(sectors, "present", "remaining", "street_m", summed=True),
            *fields(sectors, "over_saturation"),
        ],
        link=("sectors", sectors["id"]),
    )
    if (pieces := results.capacity) is not None:
        names = sectors.set_index("id")["name"].reindex(pieces["sector"]).to_numpy()
        pieces = pieces.assign(id=pieces["sector"], name=names)
        yield Table(
            "capacity",
            labels.TABLE_TITLES["capacity"],
            [
                *named(pieces, label),
                *fields(pieces, "class", "area_ha", "density"),
                *fields(pieces, "saturation", "street_m", summed=True),
            ],
            link=("sectors", pieces["id"]),
            folded=True,
        )


def _coherence(results: Results, *, several: bool) -> Table | None:
    checked = results.coherence
    if checked is None:
        return None
    densities = ("present_density", "projected_density", "saturation_density")
    return Table(
        "coherence",
        labels.TABLE_TITLES["coherence"],
        [
            *(named(checked, labels.LEVELS["sector"]) if several else []),
            *fields(checked, *densities, "typical", "finding"),
        ],
        note=Text(
            "Densities are per habitable hectare. The typical ranges are from Fair, Geyer and "
            "Okun (1973) and Qasim (1985), and are not Brazilian."
        ),
        link=("sectors", checked["id"]) if several else None,
    )


def _allocation(results: Results, paths: Paths) -> Iterator[Block | None]:
    yield Paragraph(
        Text(
            "Each year's urban population is shared among the sectors, from their present size "
            "and trend, up to each one's Ps. People who fit nowhere are counted as unplaced."
        )
    )
    yield from _unplaced(results)
    yield maps(results, ("sectors", "occupancy"), ("sectors", "year_full"))
    frame = pd.DataFrame({"id": paths.ids, "name": paths.names})
    known = _sectors(results).set_index("id").filter(["saturation", "year_90", "year_100"])
    frame = frame.join(known, on="id")
    columns = [
        *named(frame, labels.LEVELS["sector"]),
        *years_across(results, paths, summed=True),
        *fields(frame, "saturation"),
        *_occupancy(results, paths),
        *fields(frame, "year_90", "year_100"),
    ]
    note = Text("A sector with no year does not get there by the horizon.")
    title = Text("Population by sector")
    dated = bool(fields(frame, "year_90"))
    yield Table(
        "allocation", title, columns, note=note if dated else "", link=("sectors", paths.ids)
    )


def _occupancy(results: Results, paths: Paths) -> list[Field]:
    ids, theme = _sectors(results)["id"], story_of(results).theme("sectors", "occupancy")
    if theme is None or list(ids) == [WHOLE_ZONING]:
        return []
    label = Text("{title}, {year}", title=theme.title, year=year_name(results, paths.years[-1]))
    return [Field(label, pd.Series(theme.last, ids).reindex(paths.ids), theme.number_format)]


def _unplaced(results: Results) -> Iterator[Block]:
    every = [paths for paths in results.paths if paths.level == "sector"]
    for paths in every:
        if (year := results.unplaced_from.get(paths.scenario)) is None:
            continue
        unplaced = paths.total[paths.ids == UNPLACED][0]
        text = Text(
            "The sectors first run out of room {start}; {people:,.0f} people are unplaced {end}.",
            start=when(results, year),
            people=unplaced[-1],
            end=when(results, paths.years[-1]),
        )
        if len(every) > 1:
            name = scenario_name(paths.scenario)
            text = Text('Scenario "{name}": {finding}', name=name, finding=text)
        yield Paragraph(text, alert=True)
