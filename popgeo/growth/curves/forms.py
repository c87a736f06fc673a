"""The five curves, with each series' parameters."""

from dataclasses import dataclass, fields, replace
from enum import IntEnum
from typing import Self

import numpy as np

from popgeo.growth.history import Point
from popgeo.growth.notes import Note, noted
from popgeo.model.arrays import Floats, Integers, Mask, Population, Years

FLOOR = 0.1  # of the last census: where a falling curve turns into an exponential decay
MOST_PEOPLE = 1e10  # keeps a runaway curve finite


class Form(IntEnum):
    CONSTANT = 0
    ARITHMETIC = 1
    GEOMETRIC = 2
    DECREASING = 3
    LOGISTIC = 4
    MULTIPLICATIVE = 5


@dataclass(frozen=True)
class Curves:
    """A curve for each series. A parameter that its form lacks is NaN."""

    form: Integers
    t0: Floats
    p0: Floats
    k: Floats
    saturation: Floats
    c: Floats
    s: Floats
    notes: Integers

    @classmethod
    def of(cls, form: Form, start: Point, k: Floats, **others: Floats) -> Self:
        absent = np.full(len(k), np.nan)
        given = {"saturation": absent, "c": absent, "s": absent} | others
        forms, notes = np.full(len(k), form.value), np.zeros(len(k), dtype=np.int64)
        return cls(forms, start.year, start.people, k, notes=notes, **given)

    def take(self, rows: Mask | Integers) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    def unless(self, condition: Mask, other: Self) -> Self:
        """These curves, but the other ones where the condition holds."""
        if not condition.any():
            return self
        pairs = ((getattr(other, f.name), getattr(self, f.name)) for f in fields(self))
        return type(self)(*(np.where(condition, theirs, ours) for theirs, ours in pairs))

    def updated(self, rows: Mask, part: Self) -> Self:
        """These curves, with `part` in place of the given rows."""
        columns = {field.name: getattr(self, field.name).copy() for field in fields(self)}
        for name, column in columns.items():
            column[rows] = getattr(part, name)
        return type(self)(**columns)

    def noting(self, note: Note, where: Mask | None = None) -> Self:
        bits = note.value if where is None else noted(where, note)
        return replace(self, notes=self.notes | bits)

    @property
    def inflection_year(self) -> Floats:
        has_one = (self.form == Form.LOGISTIC) & (self.c > 0) & (self.k != 0)
        return np.where(has_one, self.t0 + np.log(self.c) / self.k, np.nan)

    def at(self, years: Years | Floats) -> Population:
        """The bare formulas, at years common to all series or at each one's own."""
        people = np.empty((len(self.form), years.shape[-1]))
        for form in np.flatnonzero(np.bincount(self.form)).tolist():
            rows = np.flatnonzero(self.form == form)
            people[rows] = self.take(rows)._formula(form, years if years.ndim == 1 else years[rows])
        return people

    def _formula(self, form: int, years: Years | Floats) -> Population:
        p0, k, ps, c, s = (a[:, None] for a in (self.p0, self.k, self.saturation, self.c, self.s))
        elapsed: Floats = years - self.t0[:, None]
        match form:
            case Form.GEOMETRIC:
                return p0 * np.exp(k * elapsed)
            case Form.DECREASING:
                return ps - c * np.exp(-k * elapsed)
            case Form.LOGISTIC:
                return ps / (1 + c * np.exp(-k * elapsed))
            case Form.MULTIPLICATIVE:
                return p0 + k * np.maximum(elapsed, 0) ** s
        return p0 + k * elapsed

    def through(self, point: Point) -> Self:
        """The same curves, with their pace and their Ps, moved to pass through these points."""
        ps, value = self.saturation, self.at(point.year[:, None])[:, 0]
        logistic, growth = self.form == Form.LOGISTIC, np.exp(self.k * (point.year - self.t0))
        c = growth * np.where(logistic, ps / point.people - 1, ps - point.people)
        p0 = np.select(
            [logistic, self.form == Form.DECREASING, self.form == Form.GEOMETRIC],
            [ps / (1 + c), ps - c, point.people / growth],
            self.p0 + point.people - value,
        )
        moved = replace(self, p0=p0, c=c, notes=self.notes & ~Note.MISSES_LAST.value)
        misses = (point.people > 0) & ~np.isclose(value, point.people, rtol=1e-9)
        return self.unless(misses, moved.noting(Note.MOVED))

    def passing(self, people: Floats) -> tuple[Floats, Floats]:
        """The year in which each curve has these people, and its slope then."""
        p0, k, ps, c, s = self.p0, self.k, self.saturation, self.c, self.s
        power = ((people - p0) / k) ** (1 / s)
        by_form = {
            Form.ARITHMETIC: ((people - p0) / k, k),
            Form.GEOMETRIC: (np.log(people / p0) / k, k * people),
            Form.DECREASING: (-np.log((ps - people) / c) / k, k * (ps - people)),
            Form.LOGISTIC: (-np.log((ps / people - 1) / c) / k, k * people * (1 - people / ps)),
            Form.MULTIPLICATIVE: (power, k * s * power ** (s - 1)),
        }
        forms = [self.form == form for form in by_form]
        elapsed, slope = (
            np.select(forms, column, np.nan) for column in zip(*by_form.values(), strict=True)
        )
        return self.t0 + elapsed, slope


def follow(curves: Curves, last: Point, years: Years) -> tuple[Population, Integers]:
    """The curves as populations, never negative nor infinite, and notes on where they end."""
    people = curves.at(years)
    floor = FLOOR * last.people
    sinking = (curves.k < 0) & (people[:, -1] < floor) & (floor > 0)
    if sinking.any():
        join, slope = (a[:, None] for a in curves.take(sinking).passing(floor[sinking]))
        level = floor[sinking, None]
        decay = level * np.exp(slope / level * (years - join))
        people[sinking] = np.where(years > join, decay, people[sinking])
    empty = last.people == 0
    people[empty] = np.where(years >= last.year[empty, None], 0.0, people[empty])
    np.clip(people, 0, MOST_PEOPLE, out=people)
    return people, noted(sinking, Note.DAMPED) | soaring(people, last.people)


def soaring(people: Population, last: Floats) -> Integers:
    return noted(people[:, -1] > 10 * last, Note.SOARS)


def soften(values: Floats, last: Floats) -> Floats:
    """Bend whatever sinks below a tenth of `last` into an exponential decay of the same slope.

    >>> soften(np.array([[50.0, 10.0, 0.0]]), np.array([100.0])).round(2)
    array([[50.  , 10.  ,  3.68]])
    """
    floor = np.maximum(FLOOR * last[:, None], np.finfo(float).tiny)
    decay = floor * np.exp(np.clip(values, -700 * floor, floor) / floor - 1)
    return np.where(values < floor, np.where(last[:, None] > 0, decay, 0.0), values)
