"""The projection of each region, which its places must add up to."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from popgeo.growth.curves.forms import soften
from popgeo.growth.forecast import Settings
from popgeo.growth.history import History
from popgeo.growth.panel import Panel
from popgeo.growth.shares.regions import Regions, filled, quotient
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.model.arrays import Floats, Mask, Objects, Population, Years

_SUSPECT_LEVEL = 1.25  # an undercount is a few percent; this much suggests another area
_MOST_ROUNDS = 50


class Parent(NamedTuple):
    regions: Regions
    totals: Population  # regions × years; NaN for a region that the parent lacks


def meet_parent_within(
    parent: Parent, population: Mapping[str, Population], saturation: Floats, log: Log
) -> dict[str, Population]:
    """Rescale urban and rural alike, but take no place past its Ps: the others take the rest."""
    total, regions = population["total"], parent.regions
    split = np.isfinite(population["urban"])
    town = np.where(split, population["urban"], total)
    country = total - town
    ceiling = np.where(np.isnan(saturation[:, None]), np.inf, np.fmax(saturation[:, None], town))
    wanted = np.where(np.isnan(parent.totals), regions.sum(total), parent.totals)
    full = np.zeros(total.shape, dtype=bool)
    for _ in range(_MOST_ROUNDS):
        settled = regions.sum(np.where(full, ceiling, 0))
        movable = regions.sum(np.where(full, 0, town) + country)
        factor = quotient(wanted - settled, movable, 1)[regions.of_place]
        spills = ~full & (town * factor > ceiling)
        if not spills.any():
            break
        full |= spills
    town = np.where(full, ceiling, np.minimum(town * factor, ceiling))
    country = country * factor
    short = (regions.sum(town + country) < wanted * (1 - 1e-9)).any(axis=1)
    if short.any():
        log.warn(
            "The places of {regions} have no room for all of the parent projection, so they add "
            "up to less than it.",
            regions=_named(regions.names[short]),
        )
    urban, rural = (np.where(split, part, np.nan) for part in (town, country))
    return {"total": town + country, "urban": urban, "rural": rural}


def parent_totals(
    panel: Panel, years: Years, settings: Settings, log: Log, projected: Population | None = None
) -> Parent | None:
    """The parent in every year, as growth from the last census or as its own levels.

    A place that the last census lacks counts as `projected`, so that the others keep their counts.
    """
    if settings.parent is None:
        return None
    table = settings.parent.dropna(subset="population")
    whole = settings.regions is None or set(table["region"]) == {""}
    regions = Regions.of(panel, None if whole else settings.regions)
    given = _by_region(table, regions, whole)
    last = filled(panel, Regions.of(panel, settings.regions))[:, -1:]
    if projected is not None:
        last = np.where(np.isnan(panel.total[:, -1:]), projected[:, :1], last)
    counted = regions.sum(last)[:, 0]
    history = History.of(given.columns.to_numpy(np.int64), given.to_numpy(np.float64))
    present = history.last.year > years[0]
    _check_reach(history, regions.names, years, log)
    covers = history.at(years[:1])[:, 0] > 0
    as_growth = _is_growth(settings.parent_as, covers[present], int(years[0]), log)
    # A parent that starts later is joined to the census by a straight line.
    late = present & ~(history.first.year <= years[0])
    given = given.reindex(columns=given.columns.union([int(years[0])]))
    given.loc[late, int(years[0])] = counted[late]
    totals = History.of(given.columns.to_numpy(np.int64), given.to_numpy(np.float64)).at(years)
    beyond = years > history.last.year[:, None]
    totals = np.where(beyond, soften(totals, history.last.people), totals)
    if as_growth:
        totals = totals * quotient(counted, totals[:, 0], 1)[:, None]
    else:
        _check_levels(history, counted, regions.names, years, present, log)
    return Parent(regions, np.where(present[:, None], totals, np.nan))


def _by_region(table: pd.DataFrame, regions: Regions, whole: bool) -> pd.DataFrame:
    names = list(table["region"].unique())
    if whole and len(names) == 1:
        table = table.assign(region="")
    elif not set(names) & set(regions.names):
        raise InputError(
            "The parent projection is of {given}, and the places are in {regions}. Name the same "
            "regions in both.",
            given=listing(names),
            regions=_named(regions.names),
        )
    wide = table.pivot(index="region", columns="year", values="population")
    return wide.reindex(regions.names).sort_index(axis=1).astype(float)


def _check_reach(history: History, names: Objects, years: Years, log: Log) -> None:
    ends = history.last.year
    present = ends > years[0]
    if not present.any():
        raise InputError(
            "The parent projection has no year after {year}, the last census. Give it later years.",
            year=int(years[0]),
        )
    if not present.all():
        log.warn(
            "The parent projection has no future years for {regions}, whose places were projected "
            "without it.",
            regions=_named(names[~present]),
        )
    if (early := present & (ends < years[-1])).any():
        log.warn(
            "The parent projection of {regions} ends in {year}, and was continued in a straight "
            "line to {horizon}.",
            regions=_named(names[early]),
            year=int(ends[early].min()),
            horizon=int(years[-1]),
        )
    listed = ((history.years > years[0]) & (history.years <= years[-1])).sum(axis=1)
    if (present & (listed < np.minimum(ends, years[-1]) - years[0])).any():
        log.warn("The years that the parent projection skips were interpolated in straight lines.")


def _is_growth(parent_as: str | None, covers: Mask, year: int, log: Log) -> bool:
    if parent_as == "growth" and not covers.all():
        raise InputError(
            "The parent projection cannot give growth since {year}, the last census, as it has no "
            'population for then. Add that year to it, or set parent_as = "levels".',
            year=year,
        )
    if parent_as is not None:
        return parent_as == "growth"
    if covers.all():
        log.warn(
            "The parent projection was used as growth since the census of {year}, not as its own "
            'figures. For those, set parent_as = "levels".',
            year=year,
        )
    else:
        log.warn(
            "The parent projection does not cover the census of {year}, so its own figures were "
            "used as the totals.",
            year=year,
        )
    return bool(covers.all())


def _check_levels(
    history: History, counted: Floats, names: Objects, years: Years, present: Mask, log: Log
) -> None:
    start = np.fmax(history.first.year, years[0])
    gap = np.abs(np.log(np.maximum(history.at(start[:, None])[:, 0], 1) / np.maximum(counted, 1)))
    # Beyond the margin, allow 3% a year until the parent starts.
    suspect = present & (gap > np.log(_SUSPECT_LEVEL) + 0.03 * (start - years[0]))
    if suspect.any():
        log.warn(
            "The parent projection of {regions} is far from the sum of the places' censuses, and "
            "they were scaled to it. Check that the table has every place of the region, or set "
            'parent_as = "growth".',
            regions=_named(names[suspect]),
        )


def _named(names: Objects) -> Text:
    return listing(name or Text("the whole table") for name in names)
