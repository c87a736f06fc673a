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

from popgeo.model.arrays import Floats, Integers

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


class _State(NamedTuple):
    """A solution, then the products of its derivatives by a, b and A, and of its residuals."""

    a: Floats
    b: Floats
    amplitude: Floats
    sse: Floats
    aa: Floats
    ab: Floats
    bb: Floats
    pull_a: Floats
    pull_b: Floats
    along_a: Floats
    along_b: Floats
    norm: Floats


def evaluate(link: Link, problems: Problems, a: Floats, b: Floats) -> Solution:
    _, _, amplitude, residual = _project(link, problems, a, b)
    return Solution(a, b, amplitude, _dot(residual, residual))


def descend(link: Link, problems: Problems, a: Floats, b: Floats, most_steps: int) -> Solution:
    """The nearest minimum of each problem. Those that have finished drop out."""
    state = _linearise(link, problems, a, b)
    found = state[:4].copy()
    active = np.arange(len(a))
    damping = np.full(len(a), 1e-4)
    for _ in range(most_steps):
        step_a, step_b, promise = _step(problems, _State(*state), damping)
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
    """A `_State` as one array, so that it is chosen and thinned in one operation."""
    shape, norm, amplitude, residual = _project(link, problems, a, b)
    by_a = link.slope(shape) * problems.counted * amplitude
    by_b = by_a * problems.x
    products = [(residual, residual), (by_a, by_a), (by_a, by_b), (by_b, by_b)]
    products += [(by_a, residual), (by_b, residual), (by_a, shape), (by_b, shape)]
    return np.array([a, b, amplitude, *(_dot(*pair) for pair in products), norm])


def _step(problems: Problems, state: _State, damping: Floats) -> Floats:
    """Rows: the steps in a and in b, and the fall in SSE that the linear model promises."""
    aa, ab, bb, pull_a, pull_b, along_a, along_b, norm = state[4:]
    below, above = problems.lowest - state.amplitude, problems.highest - state.amplitude
    room = problems.least_b - state.b, problems.most_b - state.b
    # An amplitude within its bounds absorbs the part of any step that merely rescales the curve.
    absorbs = ((below < 0) & (above > 0)) / norm
    taken_a, taken_b = absorbs * along_a, absorbs * along_b
    reduced = aa - taken_a * along_a, ab - taken_a * along_b, bb - taken_b * along_b
    step = _solve(*reduced, pull_a, pull_b, damping, *room)
    # Where that would carry the amplitude past a bound, it stops there and a and b do the rest.
    wanted = -(taken_a * step[0] + taken_b * step[1])
    allowed = np.minimum(np.maximum(wanted, below), above)
    stopped = allowed != wanted
    if stopped.any():
        pulls = pull_a - allowed * along_a, pull_b - allowed * along_b
        held = _solve(aa, ab, bb, *pulls, damping, *room)
        held[2] -= allowed * allowed * norm
        step = np.where(stopped & (held[2] > 0), held, step)
    return step


def _solve(
    aa: Floats,
    ab: Floats,
    bb: Floats,
    pull_a: Floats,
    pull_b: Floats,
    damping: Floats,
    least_step: Floats,
    most_step: Floats,
) -> Floats:
    damped_aa, damped_bb = aa * (1 + damping), bb * (1 + damping)
    step_b = (damped_aa * pull_b - ab * pull_a) / (damped_aa * damped_bb - ab * ab)
    step_b = np.minimum(np.maximum(step_b, least_step), most_step)
    step_a = (pull_a - ab * step_b) / damped_aa
    promise = step_a * (2 * pull_a - aa * step_a - 2 * ab * step_b)
    return np.array([step_a, step_b, promise + step_b * (2 * pull_b - bb * step_b)])
