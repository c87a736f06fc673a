"""A table for people to read, column by column, in no format."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from popgeo.language.text import Language, Text, format_number
from popgeo.model.arrays import Mask
from popgeo.model.variables import PEOPLE
from popgeo.write.story import labels
from popgeo.write.story.blocks import Captioned


@dataclass(frozen=True)
class Field:
    label: str
    values: Any  # a row each: numbers where there is a `spec`, else text
    spec: str = ""  # as for `format`, with fixed decimals
    summed: bool = False
    bar: bool = False  # drawn behind the numbers
    hidden: bool = False  # searched and saved, but not shown
    style: str = ""

    def total(self, language: Language) -> str:
        """People are whole already; other sums are of unrounded values, as the findings' are."""
        if not self.summed:
            return ""
        total = pd.Series(self.values, dtype=np.float64).sum(skipna=self.spec != PEOPLE)
        return shown_number(total, self.spec, language)


@dataclass(frozen=True)
class Table(Captioned):
    fields: Sequence[Field]
    _: KW_ONLY
    link: tuple[str, ArrayLike] | None = None  # a map layer, and each row's id in it
    marked: Mask | None = None
    folded: bool = False  # for looking up: closed on screen

    def __len__(self) -> int:
        return len(self.fields[0].values)


def field(frame: pd.DataFrame, name: str, table: str | None = None, **options: Any) -> Field:
    """A published column, under the label and in the format that it has everywhere."""
    described, values = labels.column(name, table), frame[name]
    label = described.label if described.unit == "people" and name != "size" else described.title
    if described.spec.endswith("%"):
        label = Text("{label} ({unit})", label=described.label, unit="%")
        return replace(Field(label, 100 * values, described.spec[:-1] + "f"), **options)
    if described.spec:
        return replace(Field(label, values, described.spec), **options)
    if values.dtype.kind == "b":
        yes = Text("yes")
        return replace(Field(label, [yes if one else "" for one in values.tolist()]), **options)
    named = [labels.value_name(name, cell) for cell in values.tolist()]
    return replace(Field(label, named), **options)


def fields(frame: pd.DataFrame, *names: str, **options: Any) -> list[Field]:
    """Those of the named columns that say something."""
    return [field(frame, name, **options) for name in names if _has(frame, name)]


def varying(frame: pd.DataFrame, *names: str) -> list[Field]:
    """Those of the named columns that tell rows apart."""
    return [field(frame, name) for name in names if name in frame and frame[name].nunique() > 1]


def named(frame: pd.DataFrame, label: str) -> list[Field]:
    """The name that heads each row; and for the saved file, its code."""
    coded = (frame["id"].to_numpy(object) != frame["name"].to_numpy(object)).any()
    code = [field(frame, "id", hidden=True)] if coded else []
    return [field(frame, "name", label=label), *code, *varying(frame, "uf")]


def _has(frame: pd.DataFrame, name: str) -> bool:
    if name not in frame:
        return False
    known = frame[name].dropna()
    return bool(len(known) if known.dtype.kind in "iuf" else known.astype(bool).any())


def shown_number(value: float, spec: str, language: Language) -> str:
    shown = format_number(value, "z" + spec, language)
    return shown.replace("-", "−") if np.isfinite(value) else "–"
