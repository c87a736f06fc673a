"""What a result rests on: its files, its credits and its assumptions."""

from collections.abc import Iterator
from pathlib import Path

from popgeo.language.text import Text
from popgeo.model.method_words import FIT_WORDS, method_words
from popgeo.model.results import Source
from popgeo.model.study import (
    DesignSection,
    LayerHints,
    LayerSource,
    Scenario,
    Study,
    TableSource,
    ZoningSection,
)
from popgeo.read.gis.layers import layer_files
from popgeo.write.folder.run_record import sha256


def input_files(study: Study) -> list[Path]:
    """Every file that the study reads, with a shapefile's companions."""
    return [path for _, path in _files(study)]


def sources(study: Study, study_file: Path | None) -> list[Source]:
    files = [(Text("Study file"), study_file)] if study_file else []
    first_role = {path: role for role, path in reversed(files + list(_files(study)))}
    return [Source(role, path, sha256(path)) for path, role in reversed(first_role.items())]


def credits(study: Study, uses_mesh: bool) -> list[str]:
    given: list[str] = list(study.report.sources)
    if study.census and study.census.fetch:
        given.append(Text("Population: IBGE, demographic censuses."))
    if uses_mesh:
        given.append(Text("Municipal boundaries: IBGE, simplified."))
    return given


def assumptions(study: Study) -> Iterator[tuple[Text, str]]:
    """The settings that shape the numbers, in words."""
    projection = study.projection
    if projection.saturation == "zoning":
        yield Text("Saturation population"), Text("from the zoning")
    elif projection.saturation:
        yield Text("Saturation population"), Text("{people:,.0f}", people=projection.saturation)
    if projection.fit:
        yield Text("Curve fit"), FIT_WORDS[projection.fit]
    if study.census:
        for name, members in study.census.groups.items():
            yield Text("Comparable area {name}", name=name), ", ".join(members)
    if study.committees:
        yield Text("Committee members"), _membership_rule(study)
    if study.zoning:
        yield from _zoning_assumptions(study.zoning)
    for exclusion in study.exclusions:
        buffer = Text(
            "{file}, with a buffer of {metres} m",
            file=exclusion.file.name,
            metres=exclusion.buffer_m,
        )
        yield Text("Land excluded"), buffer if exclusion.buffer_m else exclusion.file.name
    for name, scenario in study.scenarios.items():
        yield Text("Scenario {name}", name=name), Text("{items}", items=list(_changes(scenario)))
    if study.design:
        yield from _design_assumptions(study.design)


def _changes(scenario: Scenario) -> Iterator[str]:
    for year, people in sorted(scenario.populations.items()):
        yield Text("{year}: {people:,.0f}", year=year, people=people)
    if scenario.method:
        yield method_words(scenario.method).phrase
    if scenario.fit:
        yield FIT_WORDS[scenario.fit]
    if scenario.saturation == "zoning":
        yield Text("Ps from the zoning")
    elif scenario.saturation:
        yield Text("Ps: {people:,.0f}", people=scenario.saturation)
    if scenario.zoning:
        yield Text("zoning of {file}", file=scenario.zoning.file.name)
    if scenario.class_field:
        yield Text('classes in "{field}"', field=scenario.class_field)
    if scenario.land_use:
        yield Text("densities of {file}", file=scenario.land_use.file.name)
    if scenario.occupancy is not None:
        yield Text("{part:.0%} of each density", part=scenario.occupancy)


def _membership_rule(study: Study) -> Text:
    assert study.committees is not None
    if not study.committees.file:
        return Text("as listed")
    return {
        "largest": Text("the basin with most of the municipality's area"),
        "seat": Text("the basin of the municipal seat"),
        "any": Text("every basin with enough of the municipality's area"),
        "area": Text("rural people by area; urban people with the seat, where seats are given"),
    }[study.committees.rule]


def _zoning_assumptions(zoning: ZoningSection) -> Iterator[tuple[Text, str]]:
    overlaps = {
        "smallest": Text("the smaller polygon counts"),
        "lowest": Text("the lower density counts"),
        "highest": Text("the higher density counts"),
        "order": Text("the first of: {classes}", classes=zoning.order),
    }
    yield Text("Where zones overlap"), overlaps[zoning.overlap_rule]
    yield Text("Part of each density that is reached"), Text("{part:.0%}", part=zoning.occupancy)
    if zoning.default_density is not None:
        yield (
            Text("Density of unlisted classes (hab/ha)"),
            Text("{value}", value=zoning.default_density),
        )
    if zoning.density_field:
        yield Text("Field with each polygon's density"), zoning.density_field
    if zoning.household_size:
        yield Text("People per household"), Text("{value}", value=zoning.household_size)


def _design_assumptions(design: DesignSection) -> Iterator[tuple[Text, str]]:
    if design.margin == "upper":
        population = Text("upper bound of the urban population's 80% interval")
    else:
        population = Text("urban population plus {margin:.0%}", margin=design.margin)
    yield Text("Design population"), population
    yield Text("Water losses"), Text("{part:.0%}", part=design.losses)
    for label, value in (
        (Text("Water use (L per person per day)"), design.per_capita),
        (Text("Peak day coefficient, K1"), design.k1),
        (Text("Peak hour coefficient, K2"), design.k2),
        (Text("Minimum flow coefficient, K3"), design.k3),
        (Text("Return coefficient, C"), design.return_coefficient),
        (Text("Infiltration (L/s per km of street)"), design.infiltration),
    ):
        yield label, Text("{value}", value=value)


def _files(study: Study) -> Iterator[tuple[Text, Path]]:
    projection, committees, sectors = study.projection, study.committees, study.sectors
    scenarios = study.scenarios.values()
    by_role: list[tuple[Text, list[TableSource | LayerSource | None]]] = [
        (Text("Censuses"), [*study.census.files] if study.census else []),
        (Text("Yearly estimates"), [projection.estimates]),
        (Text("Parent projection"), [projection.parent]),
        (Text("Regions"), [projection.regions]),
        (Text("Indicator"), [projection.indicator]),
        (Text("Polygons of the places"), [study.places]),
        (Text("Committee members"), [committees.members] if committees else []),
        (Text("Basins"), [committees.polygons] if committees else []),
        (Text("Municipal seats"), [committees.seats] if committees else []),
        (Text("Zoning"), [study.zoning, *(scenario.zoning for scenario in scenarios)]),
        (Text("Land use"), [part.land_use for part in (study.zoning, *scenarios) if part]),
        (Text("Land excluded"), [*study.exclusions]),
        (Text("Sectors"), [sectors]),
        (Text("Population of the sectors"), [sectors.census, sectors.tracts] if sectors else []),
    ]
    for role, named in by_role:
        for source in filter(None, named):
            paths = layer_files(source.file) if isinstance(source, LayerHints) else [source.file]
            yield from ((role, path) for path in paths)
