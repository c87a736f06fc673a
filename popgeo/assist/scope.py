"""Which of a census table's places a drafted study is about."""

import geopandas as gpd
import pandas as pd

from popgeo.assist.roles import Guess, first
from popgeo.land.basins.membership import basins
from popgeo.language.log import Log
from popgeo.model.study import TableSource
from popgeo.pipeline.inputs.naming import Directory, is_code
from popgeo.read.census.series import read_sector_census
from popgeo.read.places import mesh
from popgeo.read.places.lookups import read_members

_MOST_MISSED = 0.1  # sectors leave out some of a city, or count only private households
_MEMBER_SHARE = 0.15  # of a place's area; neighbours' borders stray by a few percent


def one_place(
    census: pd.DataFrame, guesses: list[Guess], asked: str | None, log: Log
) -> "pd.Series[str] | None":
    """The place that was asked for, the only one, or the one that the city's files are of."""
    directory = Directory.of(census)
    places = directory.places.set_index("id", drop=False)
    if asked or len(places) == 1:
        chosen = directory.require([asked], "--place")[0] if asked else places.index[0]
        return places[places.index == chosen].iloc[0]
    if first(guesses, "basins", "members"):
        return None
    of_city = first(guesses, "zoning", "sectors", "sector_census")
    if of_city is None:
        return None
    if of_city.layer is None:
        found = _with_as_many_people(census, of_city)
    else:
        found = _under(of_city.layer, [place for place in places.index if is_code(place)])
    if found is None:
        return None
    place: pd.Series[str] = places[places.index == found].iloc[0]
    log.warn(
        "{file} seems to be of {name}, so the study is of that place alone. If it is not, give "
        "--place.",
        file=of_city.name,
        name=place["name"],
    )
    return place


def states_of_committees(census: pd.DataFrame, guesses: list[Guess], log: Log) -> list[str]:
    """The states that the list's members, or else the basins, are in; none if that is all."""
    directory, given = Directory.of(census), first(guesses, "members", "basins")
    places = directory.places
    if given is None or places["uf"].nunique() < 2:
        return []
    if isinstance(given.source, TableSource):
        members = read_members(given.source, Log())
        ids = directory.find(list(members["id"]), list(members["name"]))
    else:
        assert given.layer is not None
        near = mesh.polygons(places["id"])
        reach = given.layer.geometry.dropna().envelope.to_crs(near.crs)
        near = near.iloc[sorted(set(near.sindex.query(reach)[1]))]
        options = {"name_field": given.field, "where": given.name}
        joined = basins(near, given.layer, Log(), rule="any", min_share=_MEMBER_SHARE, **options)
        ids = list(joined.membership["id"])
    states = sorted(set(places["uf"][places["id"].isin(ids)]))
    if not states or "" in states or len(states) == places["uf"].nunique():
        return []
    log.warn(
        "The committees of {file} are in {states}, so the study leaves out the other states.",
        file=given.name,
        states=states,
    )
    return states


def _under(layer: gpd.GeoDataFrame, codes: list[str]) -> str | None:
    shapes = mesh.polygons(codes)
    centres = layer.geometry.dropna().envelope.representative_point().to_crs(shapes.crs)
    under = shapes["id"].iloc[shapes.sindex.query(centres, predicate="within")[1]]
    return None if under.empty else str(under.mode().iloc[0])


def _with_as_many_people(census: pd.DataFrame, counts: Guess) -> str | None:
    """The place whose censuses the sectors add up to, if only one comes near."""
    assert isinstance(counts.source, TableSource)
    sums = read_sector_census(counts.source, "", Log()).groupby("year")["population"].sum()
    both = census[census["year"].isin(sums.index)]
    miss = (both["total"] / both["year"].map(sums) - 1).abs().groupby(both["id"]).max()
    near = miss.index[miss < _MOST_MISSED]
    return str(near[0]) if len(near) == 1 else None
