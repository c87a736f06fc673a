"""Bounded least squares for thousands of small problems at once.

Every nonlinear curve here is y = A·g(a + b·x), for some link g. The amplitude A is linear, so it
is solved exactly within its bounds at each step (variable projection). That leaves a damped
Gauss-Newton search on a and b, whose 2 × 2 equations are solved in closed form for all problems.
Arrays are censuses × problems, so that each sum runs over whole rows.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import NamedTuple, Self

import numpy as np

from popgeo.arrays import Floats, Integers

_MOST_STEPS = 80
_TOLERANCE = 1e-11  # the share of the SSE that a further step must promise to remove
_EXACT = 1e-24  # an SSE that is only rounding, for y of about 1
_LARGEST_EXPONENT = 150.0
_EDGE = 1e-3  # keeps the inverse links finite


class Link(NamedTuple):
    value: Callable[[Floats], Floats]
    slope: Callable[[Floats], Floats]  # of the value, not of its argument
    inverse: Callable[[Floats], Floats]


def _exp(z: Floats) -> Floats:
    return np.exp(np.clip(z, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))


EXPONENTIAL = Link(_exp, lambda g: g, lambda g: np.log(np.maximum(g, _EDGE)))
SATURATING = Link(
    lambda z: 1 - _exp(-z), lambda g: 1 - g, lambda g: -np.log(np.maximum(1 - g, _EDGE))
)
SIGMOID = Link(
    lambda z: 1 / (1 + _exp(-z)),
    lambda g: g * (1 - g),
    lambda g: -np.log(1 / np.clip(g, _EDGE, 1 - _EDGE) - 1),
)


@dataclass(frozen=True)
class Problems:
    """`x` and `y` are 0 where `counted` is. The bounds are on A and on b."""

    x: Floats
    y: Floats
    counted: Floats  # 1 or 0
    lowest: Floats
    highest: Floats
    least_b: Floats
    most_b: Floats

    def take(self, problems: Integers) -> Self:
        return type(self)(*(getattr(self, f.name).take(problems, axis=-1) for f in fields(self)))


class Solution(NamedTuple):
    a: Floats
    b: Floats
    amplitude: Floats
    sse: Floats


def evaluate(link: Link, problems: Problems, a: Floats, b: Floats) -> Solution:
    _, _, amplitude, residual = _project(link, problems, a, b)
    return Solution(a, b, amplitude, _dot(residual, residual))


def descend(link: Link, problems: Problems, a: Floats, b: Floats) -> Solution:
    """The nearest minimum of each problem. Those that have finished drop out."""
    state = _linearise(link, problems, a, b)
    found = state[:4].copy()
    active = np.arange(len(a))
    damping = np.full(len(a), 1e-4)
    for _ in range(_MOST_STEPS):
        step_a, step_b, promise = _step(problems, state, damping)
        going = promise > _TOLERANCE * state[3] + _EXACT
        still_going = np.count_nonzero(going)
        if not still_going:
            break
        if still_going < 0.8 * len(active):  # dropping a few costs more than carrying them
            found[:, active] = state[:4]
            kept = np.flatnonzero(going)
            problems, state = problems.take(kept), state.take(kept, axis=1)
            active, damping, going = active[kept], damping[kept], going[kept]
            step_a, step_b, promise = step_a[kept], step_b[kept], promise[kept]
        trial = _linearise(link, problems, state[0] + step_a, state[1] + step_b)
        gain = (state[3] - trial[3]) / promise
        state = np.where(going & (gain > 0), trial, state)
        change = np.where(gain > 0.6, 0.1, np.where(gain > 0.25, 1.0, 10.0))
        damping = np.where(going, np.maximum(damping * change, 1e-12), damping)
    found[:, active] = state[:4]
    return Solution(*found)


def _dot(left: Floats, right: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->j", left, right))


def _project(
    link: Link, problems: Problems, a: Floats, b: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    shape = link.value(a + b * problems.x) * problems.counted
    norm = _dot(shape, shape)
    best = _dot(shape, problems.y) / norm
    amplitude = np.fmin(np.fmax(best, problems.lowest), problems.highest)
    return shape, norm, amplitude, problems.y - amplitude * shape


def _linearise(link: Link, problems: Problems, a: Floats, b: Floats) -> Floats:
    """Rows: the four of a `Solution`, then JᵀJ (aa, ab, bb) and Jᵀr (a, b)."""
    shape, norm, amplitude, residual = _project(link, problems, a, b)
    by_a = link.slope(shape) * problems.counted * amplitude
    by_b = by_a * problems.x
    # An amplitude within its bounds absorbs the part of any step that merely rescales the curve.
    absorbs = ((amplitude > problems.lowest) & (amplitude < problems.highest)) / norm
    along_a, along_b = _dot(by_a, shape), _dot(by_b, shape)
    return np.array(
        [
            a,
            b,
            amplitude,
            _dot(residual, residual),
            _dot(by_a, by_a) - absorbs * along_a * along_a,
            _dot(by_a, by_b) - absorbs * along_a * along_b,
            _dot(by_b, by_b) - absorbs * along_b * along_b,
            _dot(by_a, residual),
            _dot(by_b, residual),
        ]
    )


def _step(problems: Problems, state: Floats, damping: Floats) -> tuple[Floats, Floats, Floats]:
    """The damped step, and the fall in SSE that the linear model promises for it."""
    _, b, _, _, aa, ab, bb, pull_a, pull_b = state
    damped_aa, damped_bb = aa * (1 + damping), bb * (1 + damping)
    step_b = (damped_aa * pull_b - ab * pull_a) / (damped_aa * damped_bb - ab * ab)
    step_b = np.minimum(np.maximum(step_b, problems.least_b - b), problems.most_b - b)
    step_a = (pull_a - ab * step_b) / damped_aa
    promise = step_a * (2 * pull_a - aa * step_a - 2 * ab * step_b)
    return step_a, step_b, promise + step_b * (2 * pull_b - bb * step_b)
