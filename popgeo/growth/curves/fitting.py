"""Which fit each series gets, and how well it did."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from popgeo.growth.curves.forms import Curves, Form, follow
from popgeo.growth.curves.points import through_points
from popgeo.growth.curves.regression import can_linearise, linearised, regression
from popgeo.growth.history import History
from popgeo.growth.notes import Note, noted
from popgeo.model.arrays import Floats, Integers, Mask, Objects, Population, Years

_REGRESSION_FROM = 4  # censuses
NOTABLE_MISS = 0.01  # of the last census


class Fit(IntEnum):
    POINTS = 0
    REGRESSION = 1
    LINEARISED = 2


@dataclass(frozen=True)
class Fitted:
    curves: Curves
    fit: Integers
    sse: Floats
    rmse: Floats
    r2: Floats

    @property
    def names(self) -> Objects:
        return np.array([fit.name.lower() for fit in Fit], dtype=object)[self.fit]

    def columns(self) -> dict[str, Floats | Objects]:
        """Its part of the table of fits."""
        curves = self.curves
        used = np.array([form.name.lower() for form in Form], dtype=object)[curves.form]
        used[curves.notes & Note.NOT_SLOWING.value != 0] += "-two-census"
        return {
            "used": used,
            "fit": self.names,
            "inflection_year": curves.inflection_year,
            **{name: getattr(self, name) for name in ("sse", "rmse", "r2")},
            **{name: getattr(curves, name) for name in ("saturation", "t0", "p0", "k", "c", "s")},
        }


def fit_curves(form: Form, history: History, saturation: Floats, asked: str | None) -> Fitted:
    """Fit one form to every series, each as far as its own censuses allow."""
    wanted = _wants_least_squares(form, history, asked)
    enough = _has_enough(form, history, saturation)
    varies = np.fmin.reduce(history.people, axis=1) < history.largest
    # At or above a given Ps, the path is set by that Ps and not by the past.
    by_squares = wanted & enough & varies & ~(history.last.people >= saturation)
    straight = by_squares & (asked == "linearised")
    if straight.any():
        straight &= can_linearise(form, history, saturation)
    curves = Curves.of(Form.CONSTANT, history.last, np.zeros(len(history)))
    for fit, rows in (
        (through_points, ~by_squares),
        (regression, by_squares & ~straight),
        (linearised, straight),
    ):
        if rows.any():
            curves = curves.updated(rows, fit(form, history.take(rows), saturation[rows]))
    last = history.last
    miss = np.abs(curves.at(last.year[:, None])[:, 0] - last.people)
    recent = np.arange(-history.people.shape[1], 0) >= -3
    sse, rmse, r2 = _errors(curves, history.only(by_squares[:, None] | recent))
    is_own_ps = np.isnan(saturation) & np.isin(curves.form, (Form.DECREASING, Form.LOGISTIC))
    curves = (
        curves.noting(Note.TOO_FEW, wanted & ~enough & varies)
        .noting(Note.NOT_LINEARISED, by_squares & ~straight & (asked == "linearised"))
        .noting(Note.FALLS_AWAY, is_own_ps & (curves.k < 0) & (last.people > 0))
        .noting(Note.POOR_FIT, by_squares & (r2 < 0.5))
        .noting(Note.MISSES_LAST, (miss > NOTABLE_MISS * last.people) & (last.people > 0))
        .noting(Note.NOBODY, history.largest == 0)
        .noting(Note.EMPTIED, (last.people == 0) & (history.largest > 0))
    )
    return Fitted(curves, by_squares.astype(np.int64) + straight, sse, rmse, r2)


def _wants_least_squares(form: Form, history: History, asked: str | None) -> Mask:
    if asked is None and form != Form.MULTIPLICATIVE:
        return history.count >= _REGRESSION_FROM
    return np.full(len(history), asked != "points" or form == Form.MULTIPLICATIVE)


def _has_enough(form: Form, history: History, saturation: Floats) -> Mask:
    """A census for each parameter. A zero cannot shape a curve that never reaches zero."""
    three = np.isnan(saturation) & (form >= Form.DECREASING)
    never_zero = form in (Form.GEOMETRIC, Form.LOGISTIC)
    censuses = (history.people > 0).sum(axis=1) if never_zero else history.count
    return np.asarray(censuses >= 2 + three)


def _errors(curves: Curves, history: History) -> tuple[Floats, Floats, Floats]:
    known, count = history.known, history.count
    people = np.where(known, history.people, 0)
    sse = (np.where(known, curves.at(history.years) - people, 0) ** 2).sum(axis=1)
    mean = people.sum(axis=1) / count
    spread = (np.where(known, people - mean[:, None], 0) ** 2).sum(axis=1)
    return sse, np.sqrt(sse / count), np.where(spread > 0, 1 - sse / spread, np.nan)


def arithmetic_fallback(
    history: History, years: Years, start: str
) -> tuple[Population, Objects, Integers]:
    """For places that an indirect method cannot serve: their paths, what was used, and notes."""
    curves = fit_curves(Form.ARITHMETIC, history, np.full(len(history), np.nan), None).curves
    curves = curves if start == "curve" else curves.through(history.last)
    people, notes = follow(curves, history.last, years)
    used = np.where(curves.form == Form.CONSTANT, "constant", "arithmetic").astype(object)
    return people, used, notes | curves.notes | noted(history.count == 1, Note.STAYS)
