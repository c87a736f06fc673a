"""What is declared of a variable and of a table."""

from dataclasses import dataclass
from typing import Literal

from popgeo.language.text import Text

PEOPLE = ",.0f"
YEAR = ".0f"
PARAMETER = ",.6g"


@dataclass(frozen=True)
class Mapped:
    """How a variable is painted: by default, in classes of about equal count."""

    ramp: Literal["oranges", "blues", "purples", "greens", "reds", "growth", "error"]
    breaks: tuple[float, ...] = ()  # fixed classes
    zero_apart: bool = False  # a class of its own for zero
    around_zero: float = 0  # classes mirrored about zero; the smallest change worth a colour


@dataclass(frozen=True)
class Variable:
    name: str
    label: str
    unit: str = ""
    spec: str = ""  # as for `format`; empty for text. It also says what is rounded to whole numbers
    adds: bool = False  # the values of several places make a total, unlike rates and years
    mapped: Mapped | None = None

    @property
    def title(self) -> str:
        return with_unit(self.label, self.unit)

    @property
    def is_whole(self) -> bool:
        """People, counts and years."""
        return self.spec in (PEOPLE, YEAR)


@dataclass(frozen=True)
class TableKind:
    """A table of the results. Other programs rely on its columns' order: add new ones last."""

    name: str
    title: Text
    columns: str  # variables' names, between spaces; one that ends in "?" is not in every study
    own: tuple[Variable, ...] = ()  # those that mean something else in this table
    is_layer: bool = False  # a row for each unit on the map

    @property
    def names(self) -> list[str]:
        return self.columns.replace("?", "").split()

    @property
    def required(self) -> list[str]:
        return [name for name in self.columns.split() if not name.endswith("?")]


def with_unit(label: str, unit: str) -> str:
    return Text("{label} ({unit})", label=label, unit=unit) if unit else label


def people(name: str, label: Text, mapped: Mapped | None = None, *, adds: bool = True) -> Variable:
    return Variable(name, label, Text("people"), PEOPLE, adds, mapped)


def year(name: str, label: str) -> Variable:
    return Variable(name, label, "", YEAR)


def percent(name: str, label: Text) -> Variable:
    return Variable(name, label, "%", ",.2f")
