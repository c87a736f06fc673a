"""A given saturation population, as a limit on the urban people, or all where there is no split."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from popgeo.growth.curves.forms import Form
from popgeo.growth.curves.points import declining
from popgeo.growth.forecast import Settings
from popgeo.growth.history import Point
from popgeo.growth.panel import Panel
from popgeo.growth.shares.regions import Regions, quotient
from popgeo.model.arrays import Floats, Population, Years

Hold = Callable[[Population], Population]
_GREATEST_STRETCH = 12.0  # in logarithms
_BISECTIONS = 50


def given_saturation(panel: Panel, settings: Settings) -> Floats:
    """Each place's Ps, or NaN."""
    given = np.nan if settings.saturation is None else settings.saturation
    return np.asarray(pd.Series(given, index=panel.ids), dtype=np.float64)


def ceiling_of(start: Floats, years: Years, saturation: Floats, rate: float) -> Population:
    """The Ps in every year, or the way down to it from above; infinite where there is none."""
    above = Point(np.full(len(start), float(years[0])), start)
    decline = declining(Form.LOGISTIC, above, np.full(len(start), rate), saturation).at(years)
    level = np.nan_to_num(saturation, nan=np.inf)
    return np.where((start > level)[:, None], decline, level[:, None])


def approach(people: Population, ceiling: Population, start: Floats) -> Population:
    """Growth from `start` uses up the room left ever more slowly, so the path has no kink.

    >>> approach(np.array([[100.0, 110.0, 900.0]]), np.array([[200.0]]), np.array([100])).round(1)
    array([[100., 110., 200.]])
    """
    room, growth = ceiling - start[:, None], people - start[:, None]
    filling = np.where(room > 0, start[:, None] + room * np.tanh(quotient(growth, room, 0)), np.inf)
    return np.fmin(np.minimum(people, ceiling), filling)


def shared_out(
    people: Population,
    hold: Hold,
    regions: Regions,
    wanted: Population,
) -> Population:
    """Stretch each region's places until, once held, they add up to `wanted`; NaN leaves them."""
    low, high = (np.where(np.isnan(wanted), 0, side * _GREATEST_STRETCH) for side in (-1, 1))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        stretched = people * np.exp(middle)[regions.of_place]
        short = regions.sum(hold(stretched)) < wanted
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.asarray(stretched)
