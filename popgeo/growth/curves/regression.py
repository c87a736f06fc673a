"""Curves by least squares: on people, or on the scale that makes the curve a straight line."""

from dataclasses import replace

import numpy as np

from popgeo.growth.curves.forms import Curves, Form
from popgeo.growth.curves.points import HIGHEST_SATURATION
from popgeo.growth.curves.solver import (
    EXPONENTIAL,
    SATURATING,
    SIGMOID,
    Link,
    Problems,
    Solution,
    descend,
    evaluate,
)
from popgeo.growth.history import History, Point, straight_line
from popgeo.growth.notes import Note
from popgeo.model.arrays import Floats, Mask

_STEEPEST = 12.0  # k × the shortest interval: any steeper curve is the same step at the censuses
_EXPONENTS = (0.01, 5.0)  # of the multiplicative curve
_TRIAL_SATURATIONS = (1.02, 1.3, 10.0)  # times the largest census
_BLOCK = 8192  # series
_SCOUTING_STEPS = 6
_FINISHING_STEPS = 50
_RIVAL = 3.0  # a further start is followed if its SSE is within this factor of the best minimum


def regression(form: Form, history: History, saturation: Floats) -> Curves:
    """Least squares on people. `saturation` is NaN where Ps is free."""
    if form == Form.ARITHMETIC:
        return linearised(form, history, saturation)
    if form == Form.MULTIPLICATIVE:
        return _multiplicative(history)
    t0, scale = history.first.year, history.largest
    span = history.last.year - t0
    free = np.isnan(saturation) & (form != Form.GEOMETRIC)
    lowest = np.where(np.isnan(saturation), 1.0, saturation / scale)
    highest = np.where(free, HIGHEST_SATURATION, lowest)
    steepest = _STEEPEST * span / np.fmin.reduce(np.diff(history.years, axis=1), axis=1)
    x, y = (history.years - t0[:, None]) / span[:, None], history.people / scale[:, None]
    link = {Form.GEOMETRIC: EXPONENTIAL, Form.DECREASING: SATURATING, Form.LOGISTIC: SIGMOID}[form]
    best = _search(link, _problems(x, y, history.known, lowest, highest, -steepest, steepest))
    ps = np.where(np.isnan(saturation), best.amplitude * scale, saturation)
    intercept = {Form.GEOMETRIC: best.a + np.log(scale), Form.DECREASING: best.a - np.log(ps)}
    return (
        _from_line(form, history, intercept.get(form, best.a), best.b / span, ps)
        .noting(Note.LOWEST_SATURATION, free & (best.amplitude <= lowest * (1 + 1e-6)))
        .noting(Note.HIGHEST_SATURATION, free & (best.amplitude >= highest * (1 - 1e-6)))
        .noting(Note.STEEPEST, np.abs(best.b) >= steepest * (1 - 1e-6))
    )


def linearised(form: Form, history: History, saturation: Floats) -> Curves:
    """Ordinary least squares on `straightened` censuses."""
    x, y = straightened(form, history, saturation)
    intercept, slope = straight_line(x, y, np.isfinite(x))
    return _from_line(form, history, intercept, slope, saturation)


def can_linearise(form: Form, history: History, saturation: Floats) -> Mask:
    x, y = straightened(form, history, saturation)
    return np.asarray((np.isfinite(x) <= np.isfinite(y)).all(axis=1))


def straightened(form: Form, history: History, saturation: Floats) -> tuple[Floats, Floats]:
    """Time and people on the scales where the curve is a line. Censuses count where x is finite."""
    people, ps = history.people, saturation[:, None]
    elapsed = history.years - history.first.year[:, None]
    match form:
        case Form.GEOMETRIC:
            return elapsed, np.log(people)
        case Form.DECREASING:
            return elapsed, -np.log(ps - people)
        case Form.LOGISTIC:
            return elapsed, np.log(people / (ps - people))
        case Form.MULTIPLICATIVE:
            change = people - history.first.people[:, None]
            return np.log(elapsed), np.log(change * np.sign(change[:, -1:]))
        case _:
            return elapsed, people


def _from_line(
    form: Form, history: History, intercept: Floats, slope: Floats, ps: Floats
) -> Curves:
    t0 = history.first.year
    match form:
        case Form.GEOMETRIC:
            return Curves.of(form, Point(t0, np.exp(intercept)), slope)
        case Form.DECREASING | Form.LOGISTIC:
            c = np.exp(-intercept)
            p0 = ps / (1 + c) if form == Form.LOGISTIC else ps - c
            return Curves.of(form, Point(t0, p0), slope, saturation=ps, c=c)
        case Form.MULTIPLICATIVE:
            direction = np.sign(history.last.people - history.first.people)
            curves = Curves.of(form, history.first, direction * np.exp(intercept), s=slope)
            return _with_sound_exponent(curves, history)
        case _:
            return Curves.of(form, Point(t0, intercept), slope)


def _multiplicative(history: History) -> Curves:
    """P − P0 = ±e^(a + s·ln τ), from the first census. Both directions are tried."""
    first, scale = history.first, history.largest
    span = history.last.year - first.year
    x = np.log((history.years - first.year[:, None]) / span[:, None])
    y = (history.people - first.people[:, None]) / scale[:, None]
    one = np.ones(len(history))
    least, most = (exponent * one for exponent in _EXPONENTS)
    up, down = (
        _search(EXPONENTIAL, _problems(x, sign * y, np.isfinite(x), one, one, least, most))
        for sign in (1, -1)
    )
    best = _better(up, down)
    r = np.where(down.sse < up.sse, -scale, scale) * np.exp(best.a) / span**best.b
    return _with_sound_exponent(Curves.of(Form.MULTIPLICATIVE, first, r, s=best.b), history)


def _with_sound_exponent(curves: Curves, history: History) -> Curves:
    """On a bound, the curve is a step at the first census, or a wall at the last."""
    least, most = _EXPONENTS
    sound = (curves.s > least * (1 + 1e-6)) & (curves.s < most * (1 - 1e-6))
    line = linearised(Form.ARITHMETIC, history, curves.saturation)
    return curves.unless(~sound, line.noting(Note.NO_EXPONENT))


def _problems(x: Floats, y: Floats, counted: Mask, *bounds: Floats) -> Problems:
    x, y, weights = (np.ascontiguousarray(np.where(counted, a, 0.0).T) for a in (x, y, 1.0))
    return Problems(x, y, weights, *bounds)


def _search(link: Link, problems: Problems) -> Solution:
    """Work in blocks that stay in the processor's cache, so that time grows with places alone."""
    count = len(problems.lowest)
    blocks = np.array_split(np.arange(count), -(-count // _BLOCK))
    return Solution(*np.hstack([_search_block(link, problems.take(block)) for block in blocks]))


def _search_block(link: Link, problems: Problems) -> Solution:
    """Descend from the best smooth start, then from any steep one that might do better.

    A series that rises and then falls has several minima: a gentle trend through all of it, and
    steps that fit two neighbouring censuses and leave the rest on a plateau.
    """
    start = _line_start(link, problems, _TRIAL_SATURATIONS[0])
    if (problems.highest > problems.lowest).any():
        for saturation in _TRIAL_SATURATIONS[1:]:
            start = _better(start, _line_start(link, problems, saturation))
    best = descend(link, problems, start.a, start.b, _SCOUTING_STEPS)
    best = _better(best, _best_step(link, replace(problems, highest=problems.lowest), best.sse))
    return descend(link, problems, best.a, best.b, _FINISHING_STEPS)


def _best_step(link: Link, problems: Problems, to_beat: Floats) -> Solution:
    """Ps is pinned to its lower bound here, or most would just crawl to the gentle minimum."""
    starts = np.array(_step_starts(link, problems))  # pairs × fields of a solution × problems
    pair, problem = np.nonzero(starts[:, -1] < _RIVAL * to_beat)
    rivals = Solution(*starts[pair, :, problem].T)
    rivals = descend(link, problems.take(problem), rivals.a, rivals.b, _SCOUTING_STEPS)
    starts[:, -1] = np.inf
    starts[pair, :, problem] = np.transpose(rivals)
    return Solution(*starts[starts[:, -1].argmin(axis=0), :, np.arange(len(to_beat))].T)


def _line_start(link: Link, problems: Problems, saturation: float) -> Solution:
    """The linearised fit at a trial Ps, weighted so that it is close to least squares on people."""
    z = link.inverse(problems.y / np.minimum(saturation * problems.lowest, problems.highest))
    weights = link.slope(link.value(z)) ** 2 * problems.counted
    a, b = straight_line(problems.x.T, z.T, weights.T)
    return evaluate(link, problems, a, np.clip(b, problems.least_b, problems.most_b))


def _step_starts(link: Link, problems: Problems) -> list[Solution]:
    """The curve through each two neighbouring censuses, with the lowest Ps."""
    z, x = link.inverse(problems.y / problems.lowest), problems.x
    b = np.clip(np.diff(z, axis=0) / np.diff(x, axis=0), problems.least_b, problems.most_b)
    a = np.where(problems.counted[:-1] > 0, z[:-1] - b * x[:-1], np.nan)
    return [evaluate(link, problems, *pair) for pair in zip(a, b, strict=True)]


def _better(one: Solution, other: Solution) -> Solution:
    return Solution(*np.where(other.sse < one.sse, other, one))
