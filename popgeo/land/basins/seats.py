"""The basin that each municipality's seat lies in."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from popgeo.land.geometry.area import ground_of, shapes_of
from popgeo.language.log import Log
from popgeo.language.text import listing
from popgeo.model.arrays import Floats, Integers, Mask, Objects

NO_BASIN = -1
UNKNOWN = -2
# Many towns stand on their border river, which a simplified outline may leave outside.
_BORDER_REACH_M = 2_000.0


def seat_basins(
    places: gpd.GeoDataFrame,
    seats: gpd.GeoDataFrame,
    basins: Objects,
    shares: Floats,
    holds: Mask,
    covered: Mask,
    log: Log,
) -> Integers:
    """By place: its seat's basin, NO_BASIN, or UNKNOWN where the seat cannot be trusted.

    `shares` and `holds` are places × basins: the part of the place in each, and whether that is
    more than a sliver. `covered` says which places lie wholly in basins.
    """
    located = seats.drop_duplicates("id").to_crs(places.crs)
    row = pd.Index(located["id"]).get_indexer(pd.Index(places["id"]))
    points = np.append(shapes_of(located), np.array([None]))[row]
    distance_m = shapely.distance(shapes_of(places), points) / ground_of(places.crs).metre
    missing, astray = np.isnan(distance_m), distance_m > _BORDER_REACH_M

    place, basin = shapely.STRtree(basins).query(points, predicate="intersects")
    # A seat beyond its own border does not carry the place into a basin that it has no land in.
    own = holds[place, basin] | ((distance_m[place] == 0) & (shares[place, basin] > 0))
    place, basin = place[own], basin[own]
    larger_last = np.argsort(shares[place, basin], kind="stable")  # for a seat on a divide
    found = np.full(len(places), NO_BASIN)
    found[place[larger_last]] = basin[larger_last]

    # On a coast or in a gap between basins, the nearest of the place's own basins has the seat.
    adrift = (found == NO_BASIN) & covered & ~missing & ~astray
    place, basin = np.nonzero(holds & adrift[:, None])
    nearest_last = np.argsort(-shapely.distance(points[place], basins[basin]), kind="stable")
    found[place[nearest_last]] = basin[nearest_last]

    concerned = holds.any(axis=1)
    _announce(places["name"], missing & concerned, astray & concerned, adrift & concerned, log)
    return np.where(missing | astray, UNKNOWN, found)


def _announce(names: "pd.Series[str]", missing: Mask, astray: Mask, adrift: Mask, log: Log) -> None:
    if missing.any():
        log.warn(
            "These places have no seat in the table, so their area decided their basin: {names}.",
            names=listing(names[missing]),
        )
    if astray.any():
        log.warn(
            "The seats of these places lie outside them, so their area decided their basin: "
            "{names}. Check their coordinates.",
            names=listing(names[astray]),
        )
    if adrift.any():
        log.warn(
            "The seats of these places lie in none of their basins, and went to the nearest: "
            "{names}.",
            names=listing(names[adrift]),
        )
