"""Sharing a city's people among its sectors, year by year, up to each one's saturation."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from popgeo.land.sectors.coefficients import WEIGHTS
from popgeo.land.sectors.counts import Counts
from popgeo.land.sectors.learning import own_weights
from popgeo.land.sectors.shares import Site, Terms, Weights, as_shares, faded, room
from popgeo.model.arrays import Floats, Population, Years

SETTLED = 0.10  # below this part of its Ps, a sector also attracts people by its room
TRACE = 1e-6  # people: what floating point leaves over


@dataclass(frozen=True)
class Outlook:
    """Where the sectors stand in one year, and where they are heading under any zoning."""

    people: Floats
    year: int
    counted_in: int
    rate: Floats
    past_rate: Floats
    spread: Floats
    weights: Weights

    @classmethod
    def of(cls, counts: Counts, site: Site, weights: Weights = WEIGHTS) -> Self:
        weights, terms = own_weights(counts, site, weights), Terms.of(counts, site)
        year, rate = int(counts.years[-1]), terms.rate(weights)
        past_rate = rate if terms.lead is None else counts.lead
        return cls(terms.people, year, year, rate, past_rate, terms.spread(weights), weights)

    def brought_to(self, year: int, city: float, saturation: Floats | None) -> Self:
        """The sectors in a year for which only the city's people are known."""
        people = as_shares(self.people[:, None] * np.exp(self.drift(np.array([year])))) * city
        if saturation is not None:
            people = _fit(people, self.ceiling(saturation), np.array([city]))
        return replace(self, people=people[:, 0], year=year)

    def drift(self, years: Years) -> Population:
        """ln of what each sector's weight is multiplied by."""
        ahead = faded(years - self.counted_in) - faded(self.year - self.counted_in)
        back = np.minimum(years - self.counted_in, 0)
        return np.asarray(np.column_stack([self.rate, self.past_rate]) @ np.vstack([ahead, back]))

    def ceiling(self, saturation: Floats) -> Floats:
        """A sector that is over its Ps may keep its people, but gains none."""
        return np.maximum(saturation, self.people)


def allocate(
    city: Floats,
    years: Years,
    outlook: Outlook,
    saturation: Floats | None = None,
    *,
    drawn_by: Floats | None = None,
) -> Population:
    """Each sector's people; they add up to `city` while there is room.

    `drawn_by` is another Ps for the pull of room alone, to tell that from the ceilings' effect.
    """
    weights, people = outlook.drift(years), outlook.people
    if saturation is None:
        return np.asarray(as_shares(people[:, None] * np.exp(weights)) * city)
    pull = saturation if drawn_by is None else drawn_by
    weights += np.outer(outlook.weights.room * room(people, pull), faded(years - outlook.year))
    # An empty sector has no share to grow from, so it takes a part of the city's growth.
    growth = np.maximum(city - np.interp(outlook.year, years, city), 0) * (years > outlook.year)
    vacant = np.maximum(pull - people / SETTLED, 0) / max(np.maximum(pull - people, 0).sum(), TRACE)
    wanted = as_shares(people[:, None] * np.exp(weights)) * (city - vacant.sum() * growth)
    return _fit(wanted + np.outer(vacant, growth), outlook.ceiling(saturation), city)


def left_over(city: Floats, population: Population) -> Floats:
    rest = city - population.sum(axis=0)
    return np.where(rest < TRACE + 1e-12 * city, 0.0, rest)


def year_reached(population: Population, level: Floats, years: Years) -> Floats:
    reached = (population >= level[:, None] - TRACE) & (population >= 0.5)
    return np.where(reached.any(axis=1), years[reached.argmax(axis=1)], np.nan)


def _fit(wanted: Population, ceiling: Floats, city: Floats) -> Population:
    """Stop each sector at its ceiling, and give what is left over to the others by their room."""
    housed = np.minimum(wanted, ceiling[:, None])
    housed += as_shares(ceiling[:, None] - housed) * np.maximum(city - housed.sum(axis=0), 0)
    return np.asarray(np.minimum(housed, ceiling[:, None]))
