"""The section on basin committees: their people, their best method and their members."""

from collections.abc import Iterator

import pandas as pd

from popgeo.language.text import Text
from popgeo.model.results import Results
from popgeo.write.story import labels
from popgeo.write.story.blocks import Block, Gallery, Heading, Paragraph, Section
from popgeo.write.story.pictures import Curves
from popgeo.write.story.sections.methods import scores_table
from popgeo.write.story.sections.people import interval_note, years_across
from popgeo.write.story.story import maps
from popgeo.write.story.table import Table, field, fields, named

_MOST_CHARTS = 8


def committees(results: Results) -> Section:
    title = labels.TABLE_TITLES["committees"]
    if results.membership is None:
        return Section("committees", title, [])
    blocks = [
        maps(results, ("places", "committee"), ("committees", "population")),
        *_people(results),
        scores_table(results, "committee"),
        *_members(results, results.membership),
    ]
    return Section.of("committees", title, blocks)


def _people(results: Results) -> Iterator[Block]:
    label, paths = labels.LEVELS["committee"], results.mapped("committee")
    frame = pd.DataFrame(results.layers["committees"].features)
    if paths is None:
        columns = [*named(frame, label), *fields(frame, "members", "area_ha")]
        title = labels.TABLE_TITLES["committees"]
        yield Table("committees", title, columns, link=("committees", frame["id"]))
        return
    frame = frame.set_index("id").reindex(paths.ids).rename_axis("id").reset_index()
    yield Table(
        "committees",
        Text("Population by {method}", method=labels.method_words(paths.method).phrase),
        [
            *named(frame, label),
            *fields(frame, "members"),
            *years_across(results, paths, summed=False),
            *fields(frame, "recommended"),
        ],
        note=interval_note(paths),
        link=("committees", paths.ids),
    )
    if len(paths.ids) > _MOST_CHARTS:
        yield Paragraph(
            Text("Choose a committee's name to see its chart beside the map."), on_screen=True
        )
        return
    units = [{"level": "committee", "id": one, "show": "methods"} for one in paths.ids]
    yield Gallery([Curves(f"committee-{i}", paths.names[i], unit) for i, unit in enumerate(units)])


def _members(results: Results, members: pd.DataFrame) -> Iterator[Block]:
    place = labels.LEVELS["place"]
    yield Heading(Text("Members"))
    shares = [name for name in ("share", "urban_share") if (members[name] != 1).any()]
    yield Table(
        "membership",
        labels.TABLE_TITLES["membership"],
        [*named(members, place), field(members, "committee"), *fields(members, *shares)],
        link=("places", members["id"]),
    )
    findings = results.membership_findings
    if findings is not None:
        yield Table(
            "membership-findings",
            labels.TABLE_TITLES["membership_findings"],
            [*named(findings, place), *fields(findings, "finding", "by_polygons", "by_list")],
            link=("places", findings["id"]),
        )
