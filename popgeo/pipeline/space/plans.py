"""From a city's projection to the people of each sector, under each scenario."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from popgeo.land.sectors.allocation import TRACE, Outlook, allocate, left_over, year_reached
from popgeo.land.sectors.counts import Counts
from popgeo.land.sectors.developments import with_developments
from popgeo.land.sectors.intervals import bounds
from popgeo.land.sectors.shares import FARMLAND, Site
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.model.arrays import Floats, Mask, Population
from popgeo.model.results import Results
from popgeo.model.trajectories import UNPLACED, Paths, find_paths

# With less than this part of the city's people, or of its Ps, the sectors are not the whole city.
WHOLE_CITY = 0.95
_NOTABLY_RURAL = 0.05  # of the people; the model's own cities are at about this, or far below


@dataclass(frozen=True)
class Start:
    """Today's sectors, which no scenario changes."""

    outlook: Outlook
    site: Site
    place: str
    present: Floats  # the outlook's people, unless the area is new and they are only assumed
    shares_total: bool = False  # the rural people too
    cover: float = 1.0  # the part of the city's people that lives in a sector

    def city(self, paths: Paths) -> tuple[Floats, Floats, Floats]:
        """The people to be shared: their low bound, their projection and their high bound."""
        low, people, high = paths.served_low, paths.served, paths.served_high
        if self.shares_total:
            people = paths.total
            low, high = (side.get("total", people * np.nan) for side in (paths.low, paths.high))
        row = paths.ids == self.place
        return low[row][0], people[row][0], high[row][0]


@dataclass(frozen=True)
class Plan:
    """One scenario's city, shared among its sectors."""

    start: Start
    city: Paths
    sectors: gpd.GeoDataFrame
    added: Population | None  # by developments

    @property
    def saturation(self) -> Floats | None:
        return saturation_of(self.sectors)

    @property
    def ceiling(self) -> Floats | None:
        return None if self.saturation is None else self.start.outlook.ceiling(self.saturation)

    def shared(self, city: Floats, drawn_by: Floats | None = None) -> tuple[Population, Population]:
        """The sectors' people, and those of them who came with developments."""
        start, years = self.start, self.city.years
        people = allocate(
            city * start.cover, years, start.outlook, self.saturation, drawn_by=drawn_by
        )
        if self.added is None:
            return people, np.broadcast_to(0.0, people.shape)
        return with_developments(people, self.added, self.ceiling)

    def paths(self) -> tuple[Paths, Population]:
        """The sectors and the unplaced, and the people that developments brought to each sector."""
        least, city, most = self.start.city(self.city)
        people, housed = self.shared(city)
        paths = Paths(
            "sector",
            self.city.scenario,
            self.city.method,
            np.append(self.sectors["id"].to_numpy(object), UNPLACED),
            np.append(self.sectors["name"].to_numpy(object), UNPLACED),
            self.city.years,
            {"total": np.vstack([people, left_over(city, people)])},
        )
        if np.isnan([least, most]).any():
            return paths, housed
        below, above = self.shared(least)[0], self.shared(most)[0]
        low, high = bounds(
            (below, people, above),
            (least, city, most),
            paths.years,
            self.start.outlook,
            self.ceiling,
        )
        return replace(
            paths,
            low={"total": np.vstack([low, left_over(least, below)])},
            high={"total": np.vstack([high, left_over(most, above)])},
        ), housed


def saturation_of(sectors: pd.DataFrame) -> Floats | None:
    return sectors["saturation"].to_numpy(np.float64) if "saturation" in sectors else None


def start_of(
    results: Results, sectors: gpd.GeoDataFrame, counts: Counts | None, site: Site, log: Log
) -> Start:
    """With no counts the area is new, or one sector is the whole city."""
    city, place, saturation = results.mapped("place"), results.zoned_place, saturation_of(sectors)
    assert city is not None and place is not None
    first, known = int(city.years[0]), _known_people(results, city, place)
    if counts is None:
        today = known["served"][first]
        counted = np.full((len(sectors), 1), 0.0 if results.census is None else today)
        outlook = Outlook.of(Counts(city.years[:1], counted), site)
        return Start(outlook, site, place, outlook.brought_to(first, today, saturation).people)
    if results.generic_years:
        counts = replace(counts, years=counts.years - counts.years[-1] + first)
    outlook = Outlook.of(counts, site)
    start = Start(outlook, site, place, outlook.people)
    year, counted = outlook.year, outlook.people.sum()
    then = {key: float(np.interp(year, known.index, known[key])) for key in ("total", "served")}
    if saturation is None:
        _announce_empty(sectors, start.outlook.people == 0, log)
        if year >= known.index[0]:
            start = _with_extent(start, counted, then, log)
    if start.shares_total and (rural := 1 - then["served"] / then["total"]) > _NOTABLY_RURAL:
        start = _with_farmland(start, counts, rural, log)
    whose = "total" if start.shares_total else "served"
    today = start.cover * known[whose][first]
    if year < first:
        log.warn(
            "The sectors' last counts are of {count_year}. Their population in {year} is an "
            "estimate: the model's shares of the city's {city:,.0f} people.",
            count_year=year,
            city=today,
            year=first,
        )
    if year >= known.index[0] and abs(counted - start.cover * then[whose]) >= 0.5:
        log.warn(
            "The sectors' counts of {year} add up to {counted:,.0f}, and the city then has "
            "{city:,.0f}. The projection shares the city's people, so each was scaled to that.",
            year=year,
            counted=counted,
            city=then[whose],
        )
    if year > first:
        return start
    outlook = start.outlook.brought_to(first, today, saturation)
    return replace(start, outlook=outlook, present=outlook.people)


def _known_people(results: Results, city: Paths, place: str) -> pd.DataFrame:
    """The city's total and served people by year: counted where they were, else projected."""

    def of(paths: Paths) -> pd.DataFrame:
        row = paths.ids == place
        people = {"total": paths.total[row][0], "served": paths.served[row][0]}
        if city.is_split[city.ids == place][0]:
            people["served"] = paths.population.get("urban", paths.total * np.nan)[row][0]
        return pd.DataFrame(people, index=paths.years)

    projected = of(city)
    census = find_paths(results.observed, "place", city.scenario, "census")
    if census is None:
        return projected
    # A new district's later populations are assumed, and only its first is a start.
    counted = of(census).loc[: city.years[0]].dropna(subset="total")
    known = pd.concat([counted, projected.drop(counted.index, errors="ignore")]).sort_index()
    part = (known["served"] / known["total"]).bfill().fillna(1)
    return known.fillna({"served": known["total"] * part})


def _with_extent(start: Start, counted: float, city: dict[str, float], log: Log) -> Start:
    """With no zoning, only their counts tell whether the sectors are a town or a municipality."""
    if abs(counted - city["total"]) < abs(counted - city["served"]):
        return replace(start, shares_total=True)
    if counted >= WHOLE_CITY * city["served"]:
        return start
    log.warn(
        "The sectors hold {counted:,.0f} of the city's {city:,.0f} people in {year}, and were "
        "taken to keep that part. The others are counted as unplaced. If the sectors are the "
        "whole city, check their counts.",
        counted=counted,
        city=city["served"],
        year=start.outlook.year,
    )
    return replace(start, cover=counted / city["served"])


def _with_farmland(start: Start, counts: Counts, rural: float, log: Log) -> Start:
    log.warn(
        "The sectors hold the rural people too, who are {rural:.0%} of the total. They share the "
        "total by a model made for cities, which does not know that people leave the countryside, "
        "and those under {density:.0f} hab/ha gain nothing for being sparse. To follow the urban "
        "projection, give only the urban sectors.",
        rural=rural,
        density=FARMLAND,
    )
    site = start.site.without_farmland(start.outlook.people)
    return replace(start, site=site, outlook=Outlook.of(counts, site))


def _announce_empty(sectors: pd.DataFrame, empty: Mask, log: Log) -> None:
    if empty.all():
        raise InputError(
            "Nobody was counted in any sector, and there is no zoning to say where people will "
            "live. Correct the counts, or add [zoning]."
        )
    if empty.any():
        log.warn(
            "Nobody was counted in these sectors, and with no zoning they stay empty unless "
            "[[developments]] brings people: {names}.",
            names=listing(sectors["name"][empty]),
        )


def with_filling(
    sectors: gpd.GeoDataFrame, present: Floats, paths: Paths | None
) -> gpd.GeoDataFrame:
    """Today's people, and with a zoning the room that they leave and when it runs out."""
    sectors = sectors.assign(present=present)
    if (saturation := saturation_of(sectors)) is None:
        return sectors
    sectors = sectors.assign(
        remaining=np.maximum(saturation - present, 0), over_saturation=present > saturation + TRACE
    )
    if paths is None:
        return sectors
    return sectors.assign(
        year_90=year_reached(paths.total[:-1], 0.9 * saturation, paths.years),
        year_100=year_reached(paths.total[:-1], saturation, paths.years),
    )


def unplaced_from(plan: Plan, paths: Paths, log: Log) -> int | None:
    """The year in which the zoning runs out of room."""
    if plan.saturation is None:
        return None
    if (over := plan.start.outlook.people > plan.saturation + TRACE).any():
        log.warn(
            "These sectors already hold more people than their saturation population; they may "
            "keep them, but receive no more: {names}.",
            names=listing(plan.sectors["name"][over]),
        )
    if not len(years := paths.years[paths.total[-1] >= 0.5]):
        return None
    log.warn(
        "From {year} the sectors are full; people who fit in none are counted as unplaced.",
        year=int(years[0]),
    )
    return int(years[0])
