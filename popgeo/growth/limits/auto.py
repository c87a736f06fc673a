"""`auto`'s paths under a saturation population and a parent, without a kink."""

from collections.abc import Mapping

import numpy as np

from popgeo.growth.limits.parent import Parent, meet_parent_within
from popgeo.growth.shares.regions import quotient
from popgeo.language.log import Log
from popgeo.model.arrays import Floats, Mask, Population, Years

_ROUNDS = 30
_NOTICEABLE = 0.01  # the part of a place's people that its Ps must hold back to be mentioned


def within_limits(
    free: Mapping[str, Population],
    years: Years,
    saturation: Floats,
    parent: Parent | None,
    decay: float,
    log: Log,
) -> tuple[dict[str, Population], Mask]:
    """The limited paths, and the places that their Ps held back."""
    bounded = np.isfinite(saturation).any()
    if not bounded:
        met = dict(free) if parent is None else meet_parent_within(parent, free, saturation, log)
        return met, np.zeros(len(saturation), dtype=bool)
    split = np.isfinite(free["urban"])
    town = np.where(split, free["urban"], free["total"])
    country = free["total"] - town
    remaining = np.exp(-decay * (years - years[0]))
    held = approach(town, saturation, remaining)
    if parent is not None:
        # What a full place cannot take goes to the others, which fills them a little more.
        for _ in range(_ROUNDS):
            reached = parent.regions.sum(held + country)
            wanted = np.where(np.isnan(parent.totals), reached, parent.totals)
            factor = quotient(wanted, reached, 1)[parent.regions.of_place]
            town, country = town * factor, country * factor
            held = approach(town, saturation, remaining)
    urban, rural = (np.where(split, part, np.nan) for part in (held, country))
    limited = {"total": held + country, "urban": urban, "rural": rural}
    if parent is not None:
        limited = meet_parent_within(parent, limited, saturation, log)
    return limited, np.asarray((held < town * (1 - _NOTICEABLE)).any(axis=1))


def approach(people: Population, saturation: Floats, remaining: Floats) -> Population:
    """Growth uses up the room left ever more slowly. An excess over Ps fades as `remaining`.

    >>> approach(np.array([[100.0, 110.0, 900.0]]), np.array([200.0]), np.ones(3)).round(1)
    array([[100., 110., 200.]])
    """
    start, ceiling = people[:, :1], saturation[:, None]
    room = ceiling - start
    filling = np.minimum(start + room * np.tanh(quotient(people - start, room, 0)), ceiling)
    limit = np.where(room > 0, filling, ceiling - room * remaining)
    return np.fmin(people, limit)
