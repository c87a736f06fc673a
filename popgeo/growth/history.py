"""Each place's own series, whichever years it lacks."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from popgeo.model.arrays import Floats, Integers, Mask, Population, Years


class Point(NamedTuple):
    """One census of each place."""

    year: Floats
    people: Floats


@dataclass(frozen=True)
class History:
    """Places × censuses, pushed right: the last column is each place's own last census.

    There are at least three columns. Those that a place does not fill are NaN in both arrays.
    """

    years: Floats
    people: Population

    @classmethod
    def of(cls, years: Years, people: Population) -> Self:
        known = np.isfinite(people)
        dated = np.where(known, years, np.nan)
        if not known.all():
            order = np.argsort(known, axis=1, kind="stable")
            dated, people = (np.take_along_axis(a, order, axis=1) for a in (dated, people))
        if len(years) < 3:
            blank = np.full((len(people), 3 - len(years)), np.nan)
            dated, people = np.hstack([blank, dated]), np.hstack([blank, people])
        # Column-major, since numpy is slow to sum along a short contiguous axis.
        return cls(np.asfortranarray(dated), np.asfortranarray(people))

    def __len__(self) -> int:
        return len(self.people)

    def take(self, places: Mask | Integers) -> Self:
        years, people = (np.asfortranarray(a[places]) for a in (self.years, self.people))
        return type(self)(years, people)

    def only(self, censuses: Mask) -> Self:
        """Forget the other censuses, which must be each place's earliest."""
        return type(self)(*(np.where(censuses, a, np.nan) for a in (self.years, self.people)))

    def last_three(self) -> Self:
        return type(self)(self.years[:, -3:], self.people[:, -3:])

    @cached_property
    def known(self) -> Mask:
        return np.isfinite(self.people)

    @cached_property
    def count(self) -> Integers:
        return np.asarray(self.known.sum(axis=1))

    @cached_property
    def largest(self) -> Floats:
        return np.asarray(np.fmax.reduce(self.people, axis=1))

    @cached_property
    def first(self) -> Point:
        rows, column = np.arange(len(self)), -np.maximum(self.count, 1)
        return Point(self.years[rows, column], self.people[rows, column])

    @property
    def previous(self) -> Point:
        return Point(self.years[:, -2], self.people[:, -2])

    @property
    def last(self) -> Point:
        return Point(self.years[:, -1], self.people[:, -1])

    def at(self, years: Years | Floats) -> Population:
        """Straight lines between censuses, continued past the last; NaN before the first.

        >>> History.of(np.array([0, 10]), np.array([[100.0, 200.0]])).at(np.array([-5, 5, 20]))
        array([[ nan, 150., 300.]])
        """
        years = np.broadcast_to(years.astype(np.float64), (len(self), years.shape[-1]))
        later = (self.years[:, None, :] > years[:, :, None]).sum(axis=2)
        start = np.clip(self.years.shape[1] - 1 - later, 0, self.years.shape[1] - 2)
        t0, t1, p0, p1 = (
            np.take_along_axis(known, start + step, axis=1)
            for known in (self.years, self.people)
            for step in (0, 1)
        )
        line = p0 + (p1 - p0) * (years - t0) / (t1 - t0)
        line = np.where(self.count[:, None] == 1, self.last.people[:, None], line)
        return np.where(years >= self.first.year[:, None], line, np.nan)


def straight_line(x: Floats, y: Floats, weights: Floats | Mask) -> tuple[Floats, Floats]:
    """Intercept and slope of each row's weighted least squares; no weight hides a NaN."""
    counted = weights > 0
    x, y = np.where(counted, x, 0.0), np.where(counted, y, 0.0)
    weight = weights.sum(axis=1)
    mean_x, mean_y = (weights * x).sum(axis=1) / weight, (weights * y).sum(axis=1) / weight
    centred = x - mean_x[:, None]
    lever = weights * centred
    slope = (lever * (y - mean_y[:, None])).sum(axis=1) / (lever * centred).sum(axis=1)
    return mean_y - slope * mean_x, slope
