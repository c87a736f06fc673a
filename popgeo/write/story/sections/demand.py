"""The section on water and sewage: the demand table of a sanitation plan."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from popgeo.language.text import Text, followed_by
from popgeo.model.results import Results
from popgeo.model.study.needs import HolidayHomes
from popgeo.model.trajectories import UNPLACED
from popgeo.model.variables.needs import DEMANDS
from popgeo.write.story import credits, labels, palettes
from popgeo.write.story.blocks import Block, Paragraph, Section
from popgeo.write.story.findings.needs import whole_level
from popgeo.write.story.headline import when
from popgeo.write.story.pictures import Chart, Panels, Series
from popgeo.write.story.sections.homes import parts_of
from popgeo.write.story.table import Field, Table, field, fields, named, varying
from popgeo.write.story.themes import LEVELS

_WATER = ("water_mean", "water_peak_day", "water_peak_hour")
_SEWAGE = ("sewage_mean", "sewage_minimum", "sewage_peak_start", "sewage_peak_end")
_NEEDED = {
    "water": Text("the flow of the peak day"),
    "sewage": Text("the mean flow"),
    "storage": Text("the volume of storage"),
}
_MOST_STAGES = 5  # with a table each


def demand(results: Results) -> Section:
    if results.flows is None or results.design is None:
        return Section.of("flows", "", [])
    table = results.design.merge(results.flows, on=["level", "id", "scenario", "year"])
    blocks = [_introduction(results, table), *_whole(results, table), *_parts(results, table)]
    source = credits.of_results(results, Text("from the assumptions"))
    return Section.of("flows", Text("Water and sewage demand"), blocks, source=source)


def formulas(results: Results) -> Iterator[tuple[str, str, str]]:
    if results.flows is None:
        return
    yield (
        Text("Water flow"),
        "Q = k·c·P·q / 86400 / (1 − p)",
        Text(
            "P is the design population, c the share served, q the use per person and p the "
            "losses. k is 1 for the mean, K1 for the peak day and K1·K2 for the peak hour. At the "
            "peaks, P includes any floating population. Storage is a third of the peak day's "
            "volume."
        ),
    )
    yield (
        Text("Sewage flow"),
        "Q = k·C·s·P·q / 86400 + I·L",
        Text(
            "C is the share of water returned, s the share with sewers, and I the infiltration "
            "along L km of network, or else of street. k is 1 for the mean, K3 for the minimum, "
            "K2 for the peak at the start of the plan and K1·K2 for that at its end."
        ),
    )


def _introduction(results: Results, table: pd.DataFrame) -> Paragraph:
    places, section = results.mapped("place"), results.study.design
    assert places is not None and section is not None
    if places.is_split.all():
        said = Text("The design population is the urban one.")
    elif places.is_split.any():
        said = Text("The design population is the urban one, or the total where there is no split.")
    else:
        said = Text("The design population is the total, since there is no urban and rural split.")
    if section.margin == "upper":
        said = followed_by(said, Text("It is taken at the top of its 80% interval."))
    elif section.margin:
        said = followed_by(
            said, Text("It has a safety margin of {margin:.4g}%.", margin=100 * section.margin)
        )
    if table["floating"].any():
        more = Text(
            "The floating population counts in the peak flows and the storage, not in the means."
        )
        said = followed_by(said, more)
        if isinstance(section.floating, HolidayHomes):
            more = Text("It stays in the holiday homes, whose number grows as the households do.")
            said = followed_by(said, more)
    if table["rural_water"].notna().any():
        said = followed_by(
            said, Text("Rural water is a mean flow, with no losses, and is in no other column.")
        )
    if not table.filter(["street_m", "network_km"]).notna().any(axis=None):
        said = followed_by(
            said, Text("Sewage flows have no infiltration, since no length of network is known.")
        )
    said = followed_by(said, Text("The tables follow from the study's assumptions."))
    return Paragraph(said, see=["flows-people", "flows-water", "flows-sewage", "chart_works"])


def _people(rows: pd.DataFrame) -> list[Field]:
    """The design population, and those of its parts that differ from it."""
    names = ["projected"] if (rows["projected"] != rows["design_population"]).any() else []
    names += ["design_population", *(["floating"] if rows["floating"].any() else [])]
    for coverage, served in (
        ("water_coverage", "served_water"),
        ("sewer_coverage", "served_sewer"),
    ):
        names += [coverage, served] if coverage in rows else []
    return fields(rows, *names)


def _whole(results: Results, table: pd.DataFrame) -> Iterator[Block | None]:
    rows = table[table["level"] == whole_level(results)]
    if results.balance is not None:
        rows = rows.merge(results.balance, how="left")
    stage, people = [field(rows, "year"), *varying(rows, "scenario")], _people(rows)
    if len(people) > 1:
        yield Table("flows-people", Text("People to be served"), [*stage, *people])
        people = []
    water = fields(
        rows,
        "per_capita",
        "losses",
        *_WATER,
        "water_surplus",
        "storage_m3",
        "storage_surplus",
        "rural_water",
    )
    yield Table(
        "flows-water",
        Text("Water demand"),
        [*stage, *people, *water],
        note=_surplus_note(rows, "water", "storage"),
    )
    sewage = fields(rows, "street_m", "network_km", *_SEWAGE, "sewage_surplus")
    yield Table(
        "flows-sewage",
        Text("Sewage flows"),
        [*stage, *sewage],
        note=_surplus_note(rows, "sewage"),
    )
    yield _against_works(results)


def _surplus_note(rows: pd.DataFrame, *works: str) -> str:
    if not (needs := [_NEEDED[work] for work in works if f"{work}_surplus" in rows]):
        return ""
    return Text(
        "A surplus is what is built less what is needed ({needs}); a negative one is a deficit.",
        needs=needs,
    )


def _against_works(results: Results) -> Panels | Chart | None:
    section = results.study.design
    if results.balance is None or section is None or section.capacity is None:
        return None
    balance, charts = results.balance[results.balance["scenario"] == results.scenario], []
    for work, built in section.capacity:
        if built is not None:
            years, needed = (
                balance["year"].to_numpy(),
                built - balance[f"{work}_surplus"].to_numpy(),
            )
            series = [
                Series("main", years, needed, palettes.LINES[0], Text("Needed")),
                Series("dashed", years, np.full(len(years), built), palettes.INK, Text("Built")),
            ]
            described = labels.column(DEMANDS[work])
            charts.append(
                Chart(
                    f"chart_{work}", described.label, series, y_label=described.unit, by_year=True
                )
            )
    return Panels("chart_works", Text("What is needed, against what is built"), charts)


def _parts(results: Results, table: pd.DataFrame) -> Iterator[Table]:
    for layer, one, many, _ in parts_of(results, table):
        rows = table[table["level"] == LEVELS[layer]]
        if not rows["projected"][rows["id"] == UNPLACED].any():
            rows = rows[rows["id"] != UNPLACED]
        stages = np.unique(rows["year"])
        if len(stages) > _MOST_STAGES:
            stages = np.union1d(stages[stages % 10 == 0], stages[[0, -1]])
        for year in stages[::-1].tolist():
            stage = rows[rows["year"] == year]
            people = _people(
                stage.drop(columns=["water_coverage", "sewer_coverage"], errors="ignore")
            )
            yield Table(
                f"flows-{LEVELS[layer]}-{year}",
                Text("{layer}: flows {when}", layer=many, when=when(results, year)),
                [
                    *named(stage, one),
                    *varying(stage, "scenario"),
                    *people,
                    *fields(
                        stage,
                        *_WATER,
                        "storage_m3",
                        "rural_water",
                        "street_m",
                        "network_km",
                        *_SEWAGE,
                    ),
                ],
                link=(layer, stage["id"]),
                folded=year != stages[-1],
            ).by_name()
