"""Curves through two or three censuses (von Sperling 2014; IPECE 2021 for two).

Every formula is worked for every series, and the one that applies is then chosen. So the callers
silence numpy's warnings about the logarithms and quotients that are thrown away.
"""

import numpy as np

from popgeo.growth.curves.forms import Curves, Form
from popgeo.growth.history import History, Point
from popgeo.growth.notes import Note
from popgeo.model.arrays import Floats

HIGHEST_SATURATION = 10.0  # times the largest census
SLOWEST_DECLINE = 0.01  # a year, towards a Ps that is below today's population
_BISECTIONS = 60


def through_points(form: Form, history: History, saturation: Floats) -> Curves:
    """Each series' curve through its last three censuses. `saturation` is NaN where free."""
    history = history.last_three()
    first, last = history.first, history.last
    fixed = np.isfinite(saturation)
    if form == Form.GEOMETRIC:
        curves = _geometric_from_any_start(history)
    elif form in (Form.DECREASING, Form.LOGISTIC):
        curves = _with_own_saturation(form, history)
        if fixed.any():
            curves = curves.unless(fixed, _with_given_saturation(form, history, saturation))
    else:
        curves = arithmetic(first, last)
    flat = constant(Point(first.year, last.people)).noting(Note.FLAT)
    return (
        curves.unless((curves.k == 0) & (first.people == last.people), flat)
        .unless(last.people == 0, arithmetic(first, last))
        .unless(
            (history.largest == 0) | (history.count == 1), constant(Point(first.year, last.people))
        )
    )


def constant(start: Point) -> Curves:
    return Curves.of(Form.CONSTANT, start, np.zeros_like(start.people))


def arithmetic(a: Point, b: Point) -> Curves:
    return Curves.of(Form.ARITHMETIC, a, (b.people - a.people) / (b.year - a.year))


def geometric(a: Point, b: Point) -> Curves:
    return Curves.of(Form.GEOMETRIC, a, _rate(a, b))


def saturating(form: Form, start: Point, k: Floats, ps: Floats) -> Curves:
    """The decreasing or logistic curve that leaves `start` at rate `k`."""
    return Curves.of(form, start, k, saturation=ps, c=_room(form, start.people, ps))


def declining(form: Form, start: Point, k: Floats, ps: Floats) -> Curves:
    """Verhulst's fall towards a lower Ps. With no room at all, only a plain decay is defined."""
    k = np.where(np.isfinite(k), np.maximum(k, SLOWEST_DECLINE), SLOWEST_DECLINE)
    return saturating(form, start, k, ps).unless(ps < 1, saturating(Form.DECREASING, start, k, ps))


def _through(form: Form, a: Point, b: Point, ps: Floats) -> Curves:
    k = np.log(_room(form, a.people, ps) / _room(form, b.people, ps)) / (b.year - a.year)
    return saturating(form, a, k, ps)


def _room(form: Form, people: Floats, ps: Floats) -> Floats:
    """What decays exponentially along the curve."""
    return (ps - people) / people if form == Form.LOGISTIC else ps - people


def _rate(a: Point, b: Point) -> Floats:
    return np.log(b.people / a.people) / (b.year - a.year)


def _geometric_from_any_start(history: History) -> Curves:
    first, previous, last = history.first, history.previous, history.last
    later = geometric(previous, last).unless(previous.people == 0, arithmetic(previous, last))
    return geometric(first, last).unless(first.people == 0, later.noting(Note.FROM_ZERO))


def _with_own_saturation(form: Form, history: History) -> Curves:
    first, previous, last = history.first, history.previous, history.last
    three = history.count == 3
    from_zero = (first.people == 0) | (previous.people == 0)
    curves = (
        _from_two(form, previous, last)
        .noting(Note.TWO_CENSUSES, ~three | from_zero)
        .noting(Note.NOT_SLOWING, three & ~from_zero)
        .noting(Note.FROM_ZERO, from_zero)
    )
    # For equal intervals, a slowing rate is the textbook's P0·P2 < P1².
    recent = _rate(previous, last)
    slowing = three & ~from_zero & (recent > 0) & (recent < _rate(first, previous) * (1 - 1e-12))
    if not slowing.any():
        return curves
    part = history.take(slowing)
    ps, highest = _saturation_of_three(part), HIGHEST_SATURATION * part.last.people
    beyond = ~((ps > 0) & (ps <= highest))
    fitted = _through(form, part.first, part.last, np.where(beyond, highest, ps))
    return curves.updated(slowing, fitted.noting(Note.HIGHEST_SATURATION, beyond))


def _from_two(form: Form, a: Point, b: Point) -> Curves:
    """The recipes that reproduce IPECE's tables. Neither can start from zero."""
    if form == Form.LOGISTIC:
        curves = _through(form, a, b, a.people + b.people)
    else:
        curves = saturating(form, b, _rate(a, b), 2 * b.people)
    return curves.unless(a.people == 0, _through(Form.DECREASING, a, b, 2 * b.people))


def _saturation_of_three(history: History) -> Floats:
    """Ps of the logistic through three censuses, equally spaced or not.

    1/P − 1/Ps decays as e^(−K·t), so the ratio of the two falls in 1/P depends on K alone.
    """
    early, late = np.diff(history.years, axis=1).T
    early_fall, late_fall = -np.diff(1 / history.people, axis=1).T
    ratio = late_fall / early_fall
    low, high = np.zeros_like(ratio), np.log1p(1 / ratio) / early
    for _ in range(_BISECTIONS):
        k = (low + high) / 2
        too_slow = -np.expm1(-k * late) > ratio * np.expm1(k * early)
        low, high = np.where(too_slow, k, low), np.where(too_slow, high, k)
    ps = 1 / (1 / history.last.people - late_fall / np.expm1(k * late))
    return np.asarray(np.where(ps > 0, np.maximum(ps, history.last.people * (1 + 1e-14)), ps))


def _with_given_saturation(form: Form, history: History, ps: Floats) -> Curves:
    first, previous, last = history.first, history.previous, history.last
    whole = _through(form, first, last, ps)
    recent = (
        _through(form, previous, last, ps)
        .unless(previous.people == 0, _through(Form.DECREASING, previous, last, ps))
        .unless(previous.people >= ps, geometric(previous, last))
    )
    # A series that is not already falling has no curve through it that leads down to Ps.
    decline = declining(form, last, np.abs(_rate(first, last)), ps)
    decline = decline.unless((first.people > last.people) & (ps >= 1), whole)
    return (
        whole.unless((first.people == 0) & (form == Form.LOGISTIC), recent.noting(Note.FROM_ZERO))
        .unless(first.people >= ps, recent.noting(Note.WAS_OVER_SATURATION))
        .unless(last.people == ps, constant(last).noting(Note.FULL))
        .unless(last.people > ps, decline.noting(Note.OVER_SATURATION))
    )
