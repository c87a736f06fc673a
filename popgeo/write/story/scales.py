"""Sorting values into a few classes with round limits, each with a colour and a label."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from popgeo.language.text import Text
from popgeo.model.arrays import Floats, Integers
from popgeo.write.story.palettes import Ramp, spread

_CLASSES = 7
_ENOUGH_BREAKS = 5  # fewer, rounder classes read better than many odd ones
_MOST_AT_THE_TOP, _MOST_IN_A_CLASS = 0.1, 0.3  # shares of the values
_NEARLY_ZERO = 0.05
_MOST_VALUES_SORTED = 50_000
# Ever finer ladders of leading digits, tried in turn until one separates the values.
_LADDERS = (
    np.array([1, 2, 5, 10.0]),
    np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10]),
    np.array([1, 1.2, 1.5, 1.8, *np.arange(2, 5, 0.5), *range(5, 11)]),
    np.arange(10, 101) / 10,
    np.arange(100, 1001) / 100,
)


@dataclass(frozen=True)
class Scale:
    """Class i holds breaks[i − 1] ≤ value < breaks[i]; the first and the last are open-ended.

    Categories follow the same rule: their values are 0, 1, 2... and their breaks 0.5, 1.5...
    """

    kind: Literal["sequential", "diverging", "categories"]
    breaks: tuple[float, ...]
    colours: Ramp
    labels: tuple[str, ...]  # `Text`, or the user's own words

    def classify(self, values: Floats) -> Integers:
        """Each value's class, or −1 for no data."""
        classes = np.searchsorted(self.breaks, values, side="right")
        return np.where(np.isnan(values), -1, classes).astype(np.int64)


def sequential(values: Floats, ramp: Ramp, *, decimals: int = 0) -> Scale:
    """Classes of about equal count, over every year at once.

    >>> sequential(np.geomspace(1000, 150_000, 50), ("#ffffff", "#000000")).breaks
    (2000.0, 5000.0, 10000.0, 20000.0, 50000.0, 100000.0)
    """
    if values.ndim == 2:  # the last year is the one that is printed, so it counts as all the rest
        values = np.append(values, values[:, -1].repeat(values.shape[1] - 1))
    known = _known(values)
    breaks = _round_quantiles(known, decimals)
    if breaks:
        return fixed(breaks, ramp)
    only = _number(round(float(known[0]), decimals)) if len(known) else Text("No data")
    return Scale("sequential", (), spread(ramp, 1), (only,))


def zero_apart(values: Floats, ramp: Ramp) -> Scale:
    """As `sequential`, with a class of its own for land that holds nobody.

    >>> zero_apart(np.array([0, 40, 160.0]), ("#ffffff", "#000000")).labels
    ('0', 'under 100', '100 or more')
    """
    empty = values < _NEARLY_ZERO
    others = values[values >= _NEARLY_ZERO]
    if not (empty.any() and len(others)):
        return sequential(values, ramp)
    rest = sequential(others, ramp[1:])
    return Scale(
        "sequential",
        (_NEARLY_ZERO, *rest.breaks),
        (ramp[0], *rest.colours),
        (_number(0), *rest.labels),
    )


def diverging(values: Floats, ramp: Ramp, *, smallest: float, widens: bool = True) -> Scale:
    """Seven classes, mirrored about a middle one that holds zero and `widens` with the values.

    >>> diverging(np.array([-0.4, 0.1, 2.2]), ("#000000", "#ffffff"), smallest=0.1).breaks
    (-1.5, -0.8, -0.2, 0.2, 0.8, 1.5)
    """
    sizes = np.abs(_known(values))
    sizes = sizes[sizes > 0]
    reach = max(float(np.quantile(sizes, 0.9)) if len(sizes) else 0, 10 * smallest)
    # Rounded down rather than up, so that the strongest colours are used.
    outer = float(_rounded(np.array([0.85 * reach]), _LADDERS[1])[0])
    middle = float(_rounded(np.array([outer / 2]), _LADDERS[1])[0])
    inner = float(_rounded(np.array([max(widens * outer / 8, smallest)]), _LADDERS[0])[0])
    breaks = (-outer, -middle, -inner, inner, middle, outer)
    return Scale("diverging", breaks, spread(ramp, _CLASSES), _range_labels(breaks))


def fixed(breaks: Sequence[float], ramp: Ramp) -> Scale:
    limits = tuple(float(limit) for limit in breaks)
    return Scale("sequential", limits, spread(ramp, len(limits) + 1), _range_labels(limits))


def categories(labels: Sequence[str], colours: Ramp) -> Scale:
    breaks = tuple(position + 0.5 for position in range(len(labels) - 1))
    return Scale("categories", breaks, colours, tuple(labels))


def _known(values: Floats) -> Floats:
    flat = values[np.isfinite(values)]
    if len(flat) <= _MOST_VALUES_SORTED:
        return flat
    sample = flat[np.linspace(0, len(flat) - 1, _MOST_VALUES_SORTED).astype(int)]
    return np.append(sample, [flat.min(), flat.max()])


def _round_quantiles(known: Floats, decimals: int) -> tuple[float, ...]:
    different = np.unique(known)
    if len(different) < 2:
        return ()
    positive = known[known > 0]
    if len(different) <= _CLASSES:
        cuts = (different[1:] + different[:-1]) / 2
    else:
        # The largest places matter most, so the top class is kept small.
        wanted = [0.12, 0.3, 0.48, 0.66, 0.82, 0.94]
        cuts = np.quantile(positive, wanted)
        if len(np.unique(cuts)) < len(cuts):  # many equal values would take several classes
            cuts = np.quantile(np.unique(positive), wanted)
    best: Floats = np.array([])
    for ladder in _LADDERS:
        breaks = np.unique(_rounded(cuts[cuts > 0], ladder).round(decimals))
        below = np.searchsorted(different, breaks)
        breaks = breaks[(np.diff(below, prepend=0) > 0) & (breaks < different[-1])]
        shares = np.bincount(np.searchsorted(breaks, positive, "right")) / max(len(positive), 1)
        is_even = len(different) <= 2 * _CLASSES or (
            shares[-1] <= _MOST_AT_THE_TOP and shares.max() <= _MOST_IN_A_CLASS
        )
        if len(breaks) >= min(len(cuts), _ENOUGH_BREAKS) and is_even:
            return tuple(breaks.tolist())
        if len(breaks) > len(best):
            best = breaks
    return tuple(best.tolist())


def _rounded(values: Floats, ladder: Floats) -> Floats:
    power = 10.0 ** np.floor(np.log10(values))
    nearest = np.abs(np.log(values / power)[:, None] - np.log(ladder)).argmin(axis=1)
    return np.array([float(f"{value:.6g}") for value in ladder[nearest] * power])


def _range_labels(breaks: Sequence[float]) -> tuple[Text, ...]:
    shown = [_number(limit) for limit in breaks]
    return (
        Text("under {limit}", limit=shown[0]),
        *(Text("{low} to {high}", low=low, high=high) for low, high in pairwise(shown)),
        Text("{limit} or more", limit=shown[-1]),
    )


def _number(value: float) -> Text:
    return Text("{sign}{size:,.12g}", sign="−" if value < 0 else "", size=abs(value))
