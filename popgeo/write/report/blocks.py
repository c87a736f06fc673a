"""What a section of the report is made of. Each kind has a macro of the same name."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, TypeVar

from numpy.typing import ArrayLike

from popgeo.language.text import Text
from popgeo.write.report.packing import Json, Pack, listed
from popgeo.write.story.themes import Theme


class Block:
    kind: ClassVar[str]


@dataclass(frozen=True)
class Paragraph(Block):
    kind = "paragraph"
    text: str
    alert: bool = False


@dataclass(frozen=True)
class Heading(Block):
    kind = "heading"
    text: str


@dataclass(frozen=True)
class Formulas(Block):
    kind = "formulas"
    entries: Sequence[tuple[str, str, str]]  # name, formula, what it means


@dataclass(frozen=True)
class StillMap(Block):
    """A theme at its last year."""

    kind = "still_map"
    layer: str
    theme: Theme
    title: str
    has_gaps: bool


@dataclass(frozen=True)
class Series:
    kind: str  # as in scripts/chart.js
    x: ArrayLike
    y: ArrayLike
    colour: str
    label: str = ""
    tags: Sequence[str] | None = None  # written over the points

    def packed(self, pack: Pack) -> Json:
        looks = {"kind": self.kind, "colour": self.colour, "tags": self.tags}
        return looks | {"label": pack.say(self.label), "x": listed(self.x), "y": listed(self.y)}


@dataclass(frozen=True)
class Chart(Block):
    """Given series, or else the curves of the `unit` that scripts/curves.js finds."""

    kind = "chart"
    name: str
    title: str
    note: str = ""
    unit: Json = field(default_factory=dict)
    series: Sequence[Series] = ()
    x_label: str = ""
    y_label: str = ""
    of_people: bool = False  # by year

    def packed(self, pack: Pack) -> Json:
        if self.unit:
            return self.unit | {
                "title": pack.say(self.title),
                "yLabel": pack.say(Text("Inhabitants")),
            }
        return {
            "title": pack.say(self.title),
            "series": [one.packed(pack) for one in self.series],
            "xLabel": pack.say(self.x_label),
            "yLabel": pack.say(self.y_label),
            "people": self.of_people,
        }


@dataclass(frozen=True)
class Gallery(Block):
    """Maps or charts, two abreast where there is room."""

    kind = "gallery"
    figures: Sequence[Block]

    def __bool__(self) -> bool:
        return bool(self.figures)


@dataclass(frozen=True)
class Section:
    id: str
    title: str
    blocks: Sequence[Block]

    @classmethod
    def of(cls, id: str, title: str, blocks: Iterable[Block | None]) -> "Section":
        return cls(id, title, [block for block in blocks if block])


_Kind = TypeVar("_Kind", bound=Block)


def walk(sections: Iterable[Section], kind: type[_Kind]) -> Iterator[_Kind]:
    for section in sections:
        for block in section.blocks:
            inner = block.figures if isinstance(block, Gallery) else [block]
            yield from (one for one in inner if isinstance(one, kind))
