"""The shape of the numbers behind `auto` and the intervals. Rates are in % a year."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from popgeo.model.arrays import Floats, Years

DECADE = 10
_FIRST_CALENDAR_YEAR = 1800


@dataclass(frozen=True)
class Fading:
    """A rate that loses the same part of itself each year."""

    rate: float
    year: float
    decay: float

    def __call__(self, years: Floats) -> Floats:
        return self.rate * np.exp(-self.decay * (years - self.year))


@dataclass(frozen=True)
class Slowing:
    """The growth rate of a population that follows a logistic curve."""

    first_rate: float
    inflection_year: float

    def __call__(self, years: Floats) -> Floats:
        turned = np.tanh(self.first_rate / 200 * (years - self.inflection_year))
        return np.asarray(self.first_rate / 2 * (1 - turned))


@dataclass(frozen=True)
class Calendar:
    """How the typical (median) municipality changes, year by year."""

    censuses: tuple[int, ...]  # those that every shipped number was derived from
    municipalities: int
    country: Slowing
    lag: Fading  # how much more slowly the typical municipality grows than the country
    urbanising: Fading  # its yearly change in the logit of the urban share, × 100

    def growth(self, years: Floats) -> Floats:
        return self.country(self._observed(years)) - self.lag(self._observed(years))

    def urbanisation(self, years: Floats) -> Floats:
        return self.urbanising(self._observed(years))

    def exposure(self, since: Years, years: Years, calming: float) -> Floats:
        """`since` × `years`: the decades between, each weighed by how much its places diverged.

        The last known decade weighs 1. Places have grown more alike, but that is not presumed
        to go on after the last known census.
        """
        turbulence = Fading(1, sum(self.censuses[-2:]) / 2, calming)
        known = self.censuses[1], self.censuses[-1]
        return accumulated(lambda year: turbulence(year.clip(*known)), since, years) / DECADE

    def offset(self, years: Years) -> int:
        """What to add to generic years (0, 10, 20) to end them at the last known census."""
        return self.censuses[-1] - int(years[-1]) if years[-1] < _FIRST_CALENDAR_YEAR else 0

    def _observed(self, years: Floats) -> Floats:
        # The curves say nothing of the years before the first rate that they were fitted to.
        return np.maximum(years, sum(self.censuses[:2]) / 2)


@dataclass(frozen=True)
class Term:
    weight: float
    mean: float
    spread: float  # its standard deviation among municipalities
    stand_in: float  # where it is not known: its slope on the place's own lead


@dataclass(frozen=True)
class Rule:
    """A place's lead over the typical one in the next decade, as a weighted sum of terms."""

    offset: float
    terms: Mapping[str, Term]

    @property
    def shared(self) -> float:
        """The part that lasts of a lead which a place shares with all around it."""
        own = [term.weight for name, term in self.terms.items() if name in ("own", "gain", "loss")]
        return sum(own) / len(own) + self.terms["surroundings"].weight


@dataclass(frozen=True)
class Model:
    calendar: Calendar
    growth: Rule
    urban: Rule
    decay: float  # the yearly rate at which a lead fades


@dataclass(frozen=True)
class Band:
    """One method's 80% interval, in logarithms of its own projection."""

    below: float  # multiples of a place's error scale, at ten years
    above: float
    overshoot: float  # the part of a projected rise that does not come true
    undershoot: float  # the part of a projected fall that does not
    exponent: float  # of the horizon


@dataclass(frozen=True)
class Correlations:
    """Between the errors of two places. They add up: neighbours share the country too."""

    country: float
    state: float
    neighbours: float
    neighbours_per_place: float


@dataclass(frozen=True)
class Errors:
    calendar: Calendar
    calming: float  # the yearly rate at which places have grown more alike
    scales: Mapping[str, Mapping[str, float]]  # by situation: the weight of each trait
    bands: Mapping[str, Mapping[str, Band]]  # by method, then situation
    correlations: Correlations


def accumulated(rate: Callable[[Floats], Floats], since: Years, years: Years) -> Floats:
    """`since` × `years`: the sum of a yearly rate from each of the former to each of the latter."""
    first, last = min(since.min(), years.min()), max(since.max(), years.max())
    path = np.concatenate([[0], rate(np.arange(first, last) + 0.5).cumsum()])
    return np.asarray(path[years - first] - path[since - first][:, None])


def carried(elapsed: Floats, decay: float) -> Floats:
    """The years' worth of a fading lead, whose mean over the first decade is 1.

    >>> carried(np.array([0.0, 10.0, 20.0]), np.log(2) / 10).round(6).tolist()
    [0.0, 10.0, 15.0]
    """
    return np.asarray(DECADE * np.expm1(-decay * elapsed) / np.expm1(-decay * DECADE))
