"""80% intervals for sectors: the error of a share, and that of the city."""

import numpy as np

from popgeo.land.sectors.allocation import TRACE, Outlook
from popgeo.land.sectors.shares import error_growth
from popgeo.model.arrays import Floats, Population, Years


def bounds(
    sectors: tuple[Population, Population, Population],
    city: tuple[Floats, Floats, Floats],
    years: Years,
    outlook: Outlook,
    ceiling: Floats | None,
) -> tuple[Population, Population]:
    """From the sectors when the city is at its low bound, its projection and its high bound.

    The two errors are taken as independent, so they add as the sides of a right angle do.
    """
    (below, people, above), (least, whole, most) = sectors, city
    share = people / np.maximum(whole, TRACE)
    width = np.outer(outlook.spread, error_growth(years - outlook.counted_in))

    def margin(side: float, with_the_city: Population) -> Population:
        # The error is in the odds, so a sector that is the whole city has none of its own.
        more = np.expm1(side * width)
        own = people * (1 - share) * more / (1 + share * more)
        return np.asarray(np.sqrt(own**2 + (with_the_city - people) ** 2))

    low = np.maximum(people - margin(-outlook.weights.down, below), 0)
    high = np.minimum(people + margin(outlook.weights.up, above), most)
    if ceiling is not None:
        high = np.minimum(high, ceiling[:, None])
        low = np.maximum(low, least - (ceiling.sum() - ceiling[:, None]))  # who fits in no other
    return np.minimum(low, people), np.maximum(high, people)
