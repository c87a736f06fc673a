"""Derive the typical municipality's rates: as the censuses show them, and in the years ahead."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from popgeo.growth.auto.model import Calendar, Fading, Rates, accumulated
from popgeo.growth.auto.terms import Territory
from popgeo.model.arrays import Floats, Years
from scripts.calibration.censuses import Censuses

_AHEAD = (5, 15, 30, 50)  # years after the last census at which the future's rates are kept


@dataclass(frozen=True)
class Slowing:
    """The growth rate of a population that follows a logistic curve."""

    first_rate: float
    inflection_year: float

    def __call__(self, years: Floats) -> Floats:
        turned = np.tanh(self.first_rate / 200 * (years - self.inflection_year))
        return np.asarray(self.first_rate / 2 * (1 - turned))


def derive_calendar(censuses: Censuses) -> Calendar:
    """Ahead, the typical place lags the country by a gap that narrows."""
    years = censuses.enumerated.years
    growth, urbanisation = typical_rates(censuses)
    lag = _fading(country_rates(censuses.country, years) - growth, years)
    country: Callable[[Floats], Floats] = slowing(censuses.country, years)
    if censuses.projection is not None:
        projected, dates = (
            censuses.projection.sum().to_numpy(),
            np.array(censuses.projection.columns),
        )
        country = Rates(tuple(middles(dates)), tuple(country_rates(projected, dates)))
    return Calendar(
        tuple(years.tolist()),
        _through(growth, years, lambda year: country(year) - lag(year)),
        _through(urbanisation, years, _fading(urbanisation, years)),
    )


def middles(years: Years) -> Floats:
    return (years[1:] + years[:-1]) / 2


def country_rates(people: Floats, years: Years) -> Floats:
    return np.asarray(100 * np.diff(np.log(people)) / np.diff(years))


def slowing(people: Floats, years: Years) -> Slowing:
    """A logistic's rate falls in a straight line with its population. It meets the last rate."""
    rates = country_rates(people, years)
    _, first_rate = np.polyfit(np.sqrt(people[1:] * people[:-1]), rates, 1)
    years_past_inflection = 100 * np.log(first_rate / rates[-1] - 1) / first_rate
    return Slowing(float(first_rate), float(years[-2:].mean() - years_past_inflection))


def typical_rates(censuses: Censuses) -> tuple[Floats, Floats]:
    """The median growth and urbanisation of each decade, on unchanged boundaries."""
    flat = Rates((0,), (0,))
    enumerated, constant = (
        Territory.of(panel, censuses.settings, Calendar((0,), flat, flat))
        for panel in (censuses.enumerated, censuses.constant)
    )

    def medians(name: str) -> Floats:
        early, late = (
            np.nanmedian(np.where(t.changes.exposed[:, 1:], np.nan, np.diff(getattr(t, name))), 0)
            for t in (enumerated, constant)
        )
        # Where every municipality is known on constant boundaries, few need be left out.
        changes = np.concatenate([early[: len(early) - len(late)], late])
        return np.asarray(100 * changes / np.diff(enumerated.years))

    return medians("log_total"), medians("logit")


def by_unit_rates(dates: Floats, since: Years, years: Years) -> Floats:
    """`since` × `years` × `dates`: the change made by a rate of 1 at one date and 0 at the rest."""
    units = (Rates(tuple(dates), tuple(unit)) for unit in np.eye(len(dates)))
    return np.stack([accumulated(unit, since, years) for unit in units], axis=-1)


def _through(means: Floats, years: Years, ahead: Callable[[Floats], Floats]) -> Rates:
    """The rates whose mean between each two censuses is the one observed."""
    future = years[-1] + np.array(_AHEAD, dtype=np.float64)
    dates, past = np.concatenate([middles(years), future]), len(means)
    effect = np.diff(by_unit_rates(dates, years[:1], years)[0], axis=0)
    left = means * np.diff(years) - effect[:, past:] @ ahead(future)
    rates = np.concatenate([np.linalg.solve(effect[:, :past], left), ahead(future)])
    return Rates(tuple(dates.tolist()), tuple(rates.tolist()))


def _fading(rates: Floats, years: Years) -> Fading:
    mid_years = middles(years)
    slope, level = np.polyfit(mid_years - mid_years[-1], np.log(rates), 1)
    return Fading(float(np.exp(level)), float(mid_years[-1]), float(-slope))
