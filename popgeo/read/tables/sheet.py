"""A grid of cells, as every kind of table file gives it."""

from dataclasses import dataclass

from popgeo.language.text import Text
from popgeo.model.arrays import Integers, Objects


@dataclass(frozen=True)
class Sheet:
    file: str
    cells: Objects  # rows × columns of trimmed text or floats; "" where empty
    rows: Integers  # each row's number, as the user sees it
    name: str = ""  # given only where it matters, as among several
    lengths: Integers | None = None  # how many cells each line of a text file had
    has_commas: bool = False  # between the cells of a text file

    @property
    def where(self) -> str:
        return in_sheet(self.file, self.name)


def in_sheet(file: str, sheet: str) -> str:
    return Text('{file}, sheet "{sheet}"', file=file, sheet=sheet) if sheet else file


# Copying from web pages leaves these behind, unseen.
INVISIBLE = "\ufeff\u200b\u200c\u200d\u200e\u200f\u2060\xad\x1a"
