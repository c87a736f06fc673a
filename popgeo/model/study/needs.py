"""[design]: what the people will need."""

from typing import Annotated, Literal

from pydantic import Field

from popgeo.language.text import Text
from popgeo.model.study import keys
from popgeo.model.study.keys import Fraction, Keyword, NonNegative, Positive, Section, Year, key

Peak = Annotated[float, Field(ge=1, strict=True)]
Losses = Annotated[float, Field(ge=0, lt=1, strict=True)]


def _design_population(margin: float | str) -> Text:
    if margin == "upper":
        return Text("upper bound of the urban population's 80% interval")
    return Text("urban population plus {margin:.0%}", margin=margin)


def _coefficient(default: float, words: Text) -> float:
    declared: float = key(default, words, label=words)
    return declared


class DesignSection(Section):
    margin: Keyword[Fraction | Literal["upper"]] = key(
        0.0,
        Text("safety margin on the population"),
        example=0.1,
        label=Text("Design population"),
        shown=_design_population,
    )
    losses: Losses = key(0.0, Text("Water losses"), label=Text("Water losses"), shown=keys.percent)
    per_capita: Positive = key(
        150.0,
        Text("litres per person per day"),
        example=150,
        label=Text("Water use (L per person per day)"),
    )
    stages: keys.Several[Year] = key([], Text("the years that works are sized for"))
    k1: Peak = _coefficient(1.2, Text("Peak day coefficient, K1"))
    k2: Peak = _coefficient(1.5, Text("Peak hour coefficient, K2"))
    k3: Fraction = _coefficient(0.5, Text("Minimum flow coefficient, K3"))
    return_coefficient: Fraction = _coefficient(0.8, Text("Return coefficient, C"))
    infiltration: NonNegative = _coefficient(0.1, Text("Infiltration (L/s per km of street)"))
