"""What the reader sees the sectors called."""

from typing import NamedTuple

from popgeo.language.text import Text
from popgeo.model.study import Study


class SectorWords(NamedTuple):
    """In Portuguese they differ in gender, so a sentence takes its article from here too."""

    one: Text
    many: Text
    the_many: Text
    title: Text
    titles: Text


_WORDS = {
    "sector": SectorWords(
        Text("sector"), Text("sectors"), Text("the sectors"), Text("Sector"), Text("Sectors")
    ),
    "neighbourhood": SectorWords(
        Text("neighbourhood"),
        Text("neighbourhoods"),
        Text("the neighbourhoods"),
        Text("Neighbourhood"),
        Text("Neighbourhoods"),
    ),
    "district": SectorWords(
        Text("district"),
        Text("districts"),
        Text("the districts"),
        Text("District"),
        Text("Districts"),
    ),
    "catchment": SectorWords(
        Text("catchment"),
        Text("catchments"),
        Text("the catchments"),
        Text("Catchment"),
        Text("Catchments"),
    ),
}


def sector_words(study: Study) -> SectorWords:
    return _WORDS[study.sectors.kind if study.sectors else "sector"]
