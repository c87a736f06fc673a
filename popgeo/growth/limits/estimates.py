"""Paths led from the last count through each place's latest estimate."""

import numpy as np

from popgeo.growth.forecast import Settings
from popgeo.growth.panel import Panel
from popgeo.growth.shares.regions import quotient
from popgeo.model.arrays import Floats, Integers, Population, Years


def latest_estimates(panel: Panel, years: Years, settings: Settings) -> tuple[Integers, Floats]:
    """Each place's years from the census to the estimate that it must meet, and that estimate.

    A place with none has 0 and NaN.
    """
    if settings.start != "estimate" or settings.estimates is None:
        return np.zeros(len(panel), dtype=np.int64), np.full(len(panel), np.nan)
    table = settings.estimates
    table = table[table["year"].isin(years[1:]) & (table["population"] > 0)].sort_values("year")
    latest = table.drop_duplicates("id", keep="last").set_index("id").reindex(panel.ids)
    elapsed = (latest["year"].fillna(years[0]) - years[0]).to_numpy(np.int64)
    return elapsed, latest["population"].to_numpy(np.float64)


def at_own_year(people: Population, elapsed: Integers) -> Floats:
    return np.asarray(people[np.arange(len(people)), elapsed])


def ramp(people: Population, elapsed: Integers, wanted: Floats) -> Floats:
    """Factors that rise evenly from 1 at the census to meet `wanted`, and then stay.

    >>> ramp(np.full((1, 4), 100.0), np.array([2]), np.array([121.0])).round(2)
    array([[1.  , 1.1 , 1.21, 1.21]])
    """
    factor = np.where(elapsed > 0, quotient(wanted, at_own_year(people, elapsed), 1), 1)
    progress = np.arange(people.shape[1]) / np.maximum(elapsed, 1)[:, None]
    return np.asarray(factor[:, None] ** np.minimum(progress, 1))
