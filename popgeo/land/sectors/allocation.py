"""Sharing a city's people among its sectors, year by year, up to each one's saturation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.model.arrays import Floats, Mask, Population, Years

TREND_FADES_IN_YEARS = 10.0
STRONGEST_TREND = 0.10  # a year, above or below the city's rate
SETTLED = 0.10  # below this part of its Ps, a sector also attracts people by its room
_TRACE = 1e-6  # people: what floating point leaves over


@dataclass(frozen=True)
class Allocation:
    population: Population  # sectors × years
    unplaced: Floats  # by year
    unplaced_from: int | None
    table: pd.DataFrame  # id, present, remaining, over_saturation, year_90, year_100


def allocate(
    city: Floats, years: Years, sectors: pd.DataFrame, counts: pd.DataFrame, log: Log
) -> Allocation:
    """Share `city` among `sectors`, from their `counts` (id, year, population), if any."""
    city, years = np.asarray(city, dtype=np.float64), np.asarray(years)
    saturation = sectors["saturation"].to_numpy(np.float64)
    if len(counts):
        counted, trend, count_year = _size_and_trend(sectors, counts, log)
    else:
        counted, trend, count_year = np.zeros(len(sectors)), np.zeros(len(sectors)), int(years[0])
    now = int(np.abs(years - count_year).argmin())
    if len(counts):
        _announce_scaling(counted.sum(), count_year, city[now], int(years[now]), log)

    scaled = _shares(counted[:, None]) * city[now]
    present = _fit(scaled, np.maximum(saturation, counted), city[now : now + 1])[:, 0]
    over = present > saturation + _TRACE
    # Those over their Ps keep their people, unless the whole city shrinks.
    kept = present[over, None] * np.minimum(city / max(present.sum(), _TRACE), 1)
    others = np.maximum(city - kept.sum(axis=0), 0)
    wanted = _wanted(others, years - years[now], present[~over], trend[~over], saturation[~over])

    population = np.empty((len(sectors), len(years)))
    population[over], population[~over] = kept, _fit(wanted, saturation[~over], others)
    unplaced = city - population.sum(axis=0)
    unplaced[unplaced < _TRACE] = 0
    unplaced_from = int(years[unplaced >= 0.5][0]) if (unplaced >= 0.5).any() else None
    table = pd.DataFrame(
        {
            "id": sectors["id"].to_numpy(),
            "present": present,
            "remaining": np.maximum(saturation - present, 0),
            "over_saturation": over,
            "year_90": _year_reached(population, 0.9 * saturation, years),
            "year_100": _year_reached(population, saturation, years),
        }
    )
    _announce_limits(sectors, over, unplaced_from, log)
    return Allocation(population, unplaced, unplaced_from, table)


def _wanted(
    city: Floats, elapsed: Years, present: Floats, trend: Floats, saturation: Floats
) -> Population:
    """Where people would live if no sector could fill."""
    growth = np.maximum(city - city[elapsed == 0], 0)
    vacant = np.maximum(saturation - present / SETTLED, 0)
    pioneers = np.outer(vacant / max((saturation - present).sum(), _TRACE), growth)
    fading = TREND_FADES_IN_YEARS * -np.expm1(-np.abs(elapsed) / TREND_FADES_IN_YEARS)
    weights = present[:, None] * np.exp(np.outer(trend, np.sign(elapsed) * fading))
    return np.asarray(pioneers + _shares(weights) * np.maximum(city - pioneers.sum(axis=0), 0))


def _fit(wanted: Population, ceiling: Floats, city: Floats) -> Population:
    """Stop each sector at its ceiling, and give what is left over to the others by their room."""
    housed = np.minimum(wanted, ceiling[:, None])
    room = ceiling[:, None] - housed
    left_over = np.maximum(city - housed.sum(axis=0), 0)
    return np.asarray(np.minimum(housed + _shares(room) * left_over, ceiling[:, None]))


def _shares(weights: Population) -> Population:
    """Each column scaled to sum to 1, or left at zero."""
    total = weights.sum(axis=0)
    return np.asarray(weights / np.where(total > 0, total, 1))


def _size_and_trend(
    sectors: pd.DataFrame, counts: pd.DataFrame, log: Log
) -> tuple[Floats, Floats, int]:
    """Each sector's last count, its yearly rate against the city's, and the year of the counts."""
    known = counts.dropna(subset="population").sort_values("year", kind="stable")
    is_last = ~known.duplicated("id", keep="last")
    last, before = (
        rows.set_index("id").reindex(sectors["id"])[["year", "population"]].astype(np.float64)
        for rows in (known[is_last], known[~is_last].drop_duplicates("id", keep="last"))
    )
    people, earlier = last["population"].to_numpy(), before["population"].to_numpy()
    if np.isnan(people).any():
        raise InputError(
            "These sectors have no count in any year: {names}. Give one for each, with 0 where "
            "nobody lives.",
            names=listing(_names(sectors, np.isnan(people))),
        )
    count_year = int(last["year"].max())
    if (stale := (last["year"] < count_year).to_numpy()).any():
        log.warn(
            "These sectors have no count for {year}, so their latest one was used: {names}.",
            year=count_year,
            names=listing(_names(sectors, stale)),
        )
    span = (last["year"] - before["year"]).to_numpy()
    twice = span > 0
    trend = np.zeros(len(people))
    if twice.any():
        # One person stands for none, so that a sector first settled has a finite rate.
        rate = np.log(np.maximum(people, 1) / np.maximum(earlier, 1))[twice] / span[twice]
        growth = max(people[twice].sum(), 1) / max(earlier[twice].sum(), 1)
        trend[twice] = rate - np.log(growth) / span[twice].mean()
    return people, np.clip(trend, -STRONGEST_TREND, STRONGEST_TREND), count_year


def _year_reached(population: Population, level: Floats, years: Years) -> Floats:
    reached = (population >= level[:, None] - _TRACE) & (population >= 0.5)
    return np.where(reached.any(axis=1), years[reached.argmax(axis=1)], np.nan)


def _names(sectors: pd.DataFrame, chosen: Mask) -> list[str]:
    return list(sectors["name" if "name" in sectors else "id"][chosen])


def _announce_scaling(counted: float, count_year: int, city: float, year: int, log: Log) -> None:
    if abs(counted - city) >= 0.5 or count_year != year:
        log.warn(
            "The sectors' counts of {count_year} add up to {counted:,.0f}. They were scaled to "
            "the city's {city:,.0f} of {year}, with none raised past its saturation.",
            count_year=count_year,
            counted=counted,
            city=city,
            year=year,
        )


def _announce_limits(sectors: pd.DataFrame, over: Mask, since: int | None, log: Log) -> None:
    if over.any():
        log.warn(
            "These sectors already hold more people than their saturation population; they keep "
            "them and receive no more: {names}.",
            names=listing(_names(sectors, over)),
        )
    if since is not None:
        log.warn(
            "From {year} the sectors are full; people who fit in none are counted as unplaced.",
            year=since,
        )
