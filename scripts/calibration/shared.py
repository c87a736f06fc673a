"""Derive the error that all places share, which only shows from one decade to another."""

import numpy as np
import pandas as pd
from scipy.stats import t as student

from popgeo.growth.auto.model import DECADE, Shared
from popgeo.model.arrays import Floats
from scripts.calibration.calendar import country_rates, middles, slowing
from scripts.calibration.censuses import Censuses

_UPPER = 0.9


def derive_shared(censuses: Censuses) -> Shared:
    undercounts = undercount_changes(censuses)
    known = np.isfinite(undercounts)
    # A census that missed more people than the last looks like a surprise, and is none.
    surprises = (country_misses(censuses) + np.nan_to_num(undercounts)[2:]) * DECADE
    surprises /= np.diff(censuses.enumerated.years)[2:]
    return Shared(
        _reach(surprises),
        len(surprises),
        _reach(undercounts[known]),
        int(known.sum()),
        _own_total(censuses),
    )


def country_misses(censuses: Censuses) -> Floats:
    """ln(counted / foreseen) from the fourth census on, by the curve through the ones before."""
    years, people = censuses.enumerated.years, censuses.country
    rates = country_rates(people, years)
    foreseen = [
        slowing(people[: known + 1], years[: known + 1])(middles(years)[known])
        for known in range(2, len(rates))
    ]
    return np.asarray((rates[2:] - np.array(foreseen)) * np.diff(years)[2:] / 100)


def undercount_changes(censuses: Censuses) -> Floats:
    """Between each two censuses, the change in ln(IBGE's figure / count); NaN where unknown."""
    years = censuses.enumerated.years
    if censuses.projection is None:
        return np.full(len(years) - 1, np.nan)
    corrected = censuses.projection.sum().reindex(years).to_numpy()
    return np.diff(np.log(corrected / censuses.country))


def _reach(errors: Floats) -> float:
    """Student's t, since so few errors may all have been small by luck."""
    if not len(errors):
        return 0.0
    return float(student.ppf(_UPPER, len(errors)) * np.sqrt(np.mean(errors**2)))


def _own_total(censuses: Censuses) -> float:
    """How far a state's straight line missed, beyond the country's, per unit of its change."""
    panel = censuses.enumerated
    states = pd.DataFrame(panel.total).groupby(panel.states).sum().to_numpy()
    states, spans = states[states.all(axis=1)], np.diff(panel.years)
    line = states[:, 1:-1] + np.diff(states)[:, :-1] * spans[1:] / spans[:-1]
    change, missed = np.log(line / states[:, 1:-1]), np.log(states[:, 2:] / line)
    return float(np.quantile(np.abs((missed - np.median(missed, axis=0)) / change), 0.8))
