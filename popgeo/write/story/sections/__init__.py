"""The sections of the report and the chapter, in order. One with no blocks is not shown."""

from popgeo.write.story.sections import committees, land, methods, people

SECTIONS = (
    people.projection,
    committees.committees,
    land.capacity,
    land.allocation,
    people.scenarios,
    land.flows,
    methods.accuracy,
    methods.methods,
)
