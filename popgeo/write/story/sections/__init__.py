"""The sections of the report and the chapter, in order. One with no blocks is not shown."""

from popgeo.model.results import Results
from popgeo.write.story.blocks import Section
from popgeo.write.story.sections import (
    ages,
    basis,
    censuses,
    committees,
    demand,
    homes,
    land,
    methods,
    people,
    scenarios,
    sectors,
)

SECTIONS = (
    censuses.summary,
    censuses.censuses,
    methods.choice,
    people.projection,
    committees.committees,
    sectors.allocation,
    land.capacity,
    scenarios.scenarios,
    homes.homes,
    ages.ages,
    demand.demand,
    methods.accuracy,
    methods.methods,
    basis.assumptions,
)


def sections(results: Results) -> list[Section]:
    """What the study is about comes straight after the findings."""
    told = [tell(results) for tell in SECTIONS]
    first = {"findings", "committees"}
    if "sectors" in results.layers and len(results.layers["sectors"].features) > 1:
        first |= {"allocation", "capacity", "scenarios"}
    told.sort(key=lambda section: section.id not in first)
    return [*told, basis.references(results, told), basis.notes(results), basis.files(results)]
