"""Charts and maps with their numbers, for any writer to draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from popgeo.model.arrays import Floats
from popgeo.write.story.blocks import Captioned
from popgeo.write.story.themes import Theme


@dataclass(frozen=True)
class Series:
    """A band runs from `y` to `upper`; a level is one `y`, right across; a guide sets no range."""

    kind: Literal["main", "line", "dashed", "points", "rings", "band", "guide", "level"]
    x: ArrayLike
    y: ArrayLike
    colour: str
    label: str = ""  # none, to stay out of the key
    upper: ArrayLike | None = None
    dashes: tuple[float, ...] = ()  # lengths drawn and skipped, in line widths
    tags: Sequence[str] | None = None  # written over the points


@dataclass(frozen=True)
class Chart(Captioned):
    series: Sequence[Series]
    x_label: str = ""
    y_label: str = ""
    of_people: bool = False  # whole numbers, by year
    by_year: bool = False  # any other amount, by year
    y_max: float | None = None  # a runaway curve leaves the frame rather than flatten the others


@dataclass(frozen=True)
class Panels(Captioned):
    """Small charts, two abreast, under one caption and with one key."""

    charts: Sequence[Chart]


@dataclass(frozen=True)
class Map(Captioned):
    """A theme at its last year."""

    layer: str
    theme: Theme


@dataclass(frozen=True)
class Locator(Captioned):
    """One place, in its state."""

    place: str  # its id


@dataclass(frozen=True)
class Pyramid(Captioned):
    """Men to the left and women to the right, the youngest at the foot; one scale for all."""

    ages: Sequence[str]  # each group's label, the youngest first
    panels: Sequence[tuple[str, Floats, Floats]]  # a label such as the year, the men, the women


@dataclass(frozen=True)
class BarSeries:
    """A value for each row. Whiskers run from `values` to `upper`, over the last bars."""

    kind: Literal["bars", "marks", "whiskers"]
    values: Floats
    colour: str
    label: str = ""
    upper: Floats | None = None


@dataclass(frozen=True)
class Bars(Captioned):
    names: Sequence[str]  # a row each, the first at the top
    series: Sequence[BarSeries]
    unit: str
