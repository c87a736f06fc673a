"""Each place's latest count, and how fast it moved in the decades before it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from popgeo.growth.auto.model import DECADE
from popgeo.model.arrays import Floats, Integers, Mask, Population, Years


@dataclass(frozen=True)
class Pace:
    """A place's change between two of its censuses, in hundredths a year; NaN if unknown."""

    start: Integers  # columns; the same where there is no earlier count
    end: Integers
    rate: Floats
    mid_year: Floats

    @classmethod
    def before(
        cls, end: Integers, signal: Floats, years: Years, breaks: Mask, span: int = DECADE
    ) -> Self:
        """From the census nearest to a decade before `end`: a short gap is mostly noise."""
        gap = years[end][:, None] - years
        spell = breaks.cumsum(axis=1)
        usable = np.isfinite(signal) & (gap > 0) & (spell == pick(spell, end)[:, None])
        known = usable.any(axis=1)
        nearest = np.where(usable, np.abs(gap - span), np.inf).argmin(axis=1)
        start = np.where(known, nearest, end)
        elapsed = np.where(known, years[end] - years[start], np.nan)
        rate = 100 * (pick(signal, end) - pick(signal, start)) / elapsed
        return cls(start, end, rate, (years[start] + years[end]) / 2)


def latest(values: Floats) -> Integers:
    """The column of each row's last known value."""
    return np.asarray(values.shape[1] - 1 - np.isfinite(values)[:, ::-1].argmax(axis=1))


def pick(values: Floats | Integers, columns: Integers) -> Floats:
    return np.asarray(values[np.arange(len(values)), columns], dtype=np.float64)


def log_people(people: Population) -> Floats:
    """Nobody gives no rate, so a zero is as good as unknown."""
    return np.log(np.where(people > 0, people, np.nan))


def urban_share(urban: Population, total: Population) -> Floats:
    return np.clip(urban / np.where(total > 0, total, np.nan), 0, 1)


def softened(rate: Floats, limit: float) -> Floats:
    """Small rates stay as they are; a boom or a bust counts for no more than `limit`."""
    return limit * np.tanh(rate / limit)
