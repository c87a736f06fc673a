"""An axis: round ticks, and the way from a value to a place on the page."""

from dataclasses import dataclass

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from popgeo.model.arrays import Floats

GRID = "#e3e3e3"


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    start_pt: float  # where `low` is
    end_pt: float

    def at(self, values: ArrayLike) -> Floats:
        share = (np.asarray(values, float) - self.low) / (self.high - self.low)
        return np.asarray(self.start_pt + share * (self.end_pt - self.start_pt))


def span(values: ArrayLike, margin: float, *, from_zero: bool = False) -> tuple[float, float]:
    """The range of the known values, with a margin, and never empty.

    >>> span([10, 20, float("nan")], 0.1), span([10, 20], 0.1, from_zero=True), span([], 0)
    ((9.0, 21.0), (0.0, 22.0), (-1.0, 1.0))
    """
    every = np.asarray(values, float)
    known = [*every[np.isfinite(every)].tolist(), *[0.0] * from_zero] or [0.0]
    low, high = min(known), max(known)
    extra = margin * (high - low) if high - low > 1e-9 * abs(high) else max(abs(high) / 20, 1)
    return (low if from_zero and low == 0 else low - extra), high + extra


def ticks(low: float, high: float, most: int, *, whole: bool = False) -> list[float]:
    steps = [1, 2, 5, 10] if whole else [1, 2, 2.5, 5, 10]
    found = MaxNLocator(most, steps=steps, integer=whole).tick_values(low, high)
    return [float(tick) for tick in found if low <= tick <= high]
