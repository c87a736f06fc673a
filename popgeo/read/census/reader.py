"""Census tables, from files or from a caller's DataFrame."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from pathlib import PurePath

import numpy as np
import pandas as pd

from popgeo.language.errors import Faults, InputError
from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.model.arrays import Integers, Mask
from popgeo.model.study import TableSource
from popgeo.read.census.counts import SITUATIONS, Counts
from popgeo.read.census.populations import file_counts, populations, source_tables, text_column
from popgeo.read.places.row_places import COUNTRY, GROUP, MUNICIPALITY, STATE
from popgeo.read.tables.headers import FIRST_YEAR
from popgeo.read.tables.table import Table

# IBGE's censuses, and its counts of 1996 and 2007.
_CENSUS_YEARS = (1872, 1890, 1900, 1920, *range(1940, 1990, 10), 1991, 1996, 2000, 2007, 2010, 2022)
NEXT_CENSUS = 2030
_GREATEST_JUMP = 300


def read_census(sources: Sequence[TableSource], log: Log) -> pd.DataFrame:
    """Merge census files into id, name, year, total, urban, rural, uf and the user's columns."""
    if not sources:
        raise InputError("No census table was given. Name at least one file.")
    faults, every = Faults(), []
    for source in sources:
        with faults.gathering():
            every.append(file_counts(source_tables(source, log), "census", log))
    faults.raise_any()
    return _census(_with_names(_of_one_level(every)), log)


def census_from_frame(frame: pd.DataFrame, log: Log) -> pd.DataFrame:
    """The same table from a DataFrame, long or wide, with the same checks."""
    counts = file_counts([Table.from_frame(frame, Text("the census table"))], "census", log)
    return _census(_with_names([counts]), log)


def _of_one_level(every: list[Counts]) -> list[Counts]:
    """A file of states beside files of municipalities would count everyone twice."""
    kinds = [set(counts.of_place("kind")) for counts in every] if len(every) > 1 else []
    wide = [
        c.tables[0].file for c, k in zip(every, kinds, strict=False) if k <= {STATE, GROUP, COUNTRY}
    ]
    if wide and any(MUNICIPALITY in found for found in kinds):
        raise InputError(
            "{where}: this table is of states or regions, and the others are of municipalities, "
            "so people would be counted twice. Leave it out, or give it as the parent.",
            where=listing(wide),
        )
    return every


def _with_names(every: list[Counts]) -> Counts:
    """Name the place of tables that have only years and counts after the first such file."""
    counts = Counts.joined(every)
    places = counts.places
    unnamed = (~places["is_named"]).to_numpy()
    if not (cells := counts.cells[unnamed[counts.cells["place"].to_numpy()]]).empty:
        table = counts.tables[cells["table"].iloc[0]]
        name = "place" if table.is_frame else PurePath(table.file).stem
        places = places.assign(
            id=places["id"].mask(unnamed, name), name=places["name"].mask(unnamed, name)
        )
    return replace(counts, places=places)


def _census(counts: Counts, log: Log) -> pd.DataFrame:
    found = populations(counts, log)
    columns = {
        "id": found.column("id"),
        "name": found.column("name"),
        "year": found.year,
        **dict(zip(SITUATIONS, found.people.T, strict=True)),
        "uf": found.column("uf"),
    }
    for header, values in found.attributes.items():
        columns[str(header)] = text_column(values.fillna(""), found.place)
    census = pd.DataFrame(columns, copy=False)
    is_municipality = (found.places["kind"] == MUNICIPALITY).to_numpy()[found.place]
    where = found.files
    _warn_estimates(found.year, is_municipality, found.estimated, log, where)
    _warn_jumps(census, found.place, log, where)
    if (empty := is_municipality & (census["total"].to_numpy() == 0)).any():
        log.warn(
            "{where}: these municipalities have a population of zero: {names}. If they did not "
            "exist yet, leave those cells empty.",
            where=where,
            names=listing(census["name"][empty] + " " + census["year"][empty].astype(str)),
        )
    return census


def _warn_jumps(census: pd.DataFrame, place: Integers, log: Log, where: str) -> None:
    """A spreadsheet in English keeps "10.000" as the number 10."""
    total = census["total"].to_numpy()
    smaller, larger = np.minimum(total[:-1], total[1:]), np.maximum(total[:-1], total[1:])
    steps = np.flatnonzero((smaller > 0) & (larger > _GREATEST_JUMP * smaller))
    if len(steps := steps[place[steps] == place[steps + 1]]):
        jumps = census.iloc[steps + 1]
        log.warn(
            "{where}: these counts are hundreds of times larger or smaller than the one before: "
            "{names}. Check that no thousands separator was lost.",
            where=where,
            names=listing(jumps["name"] + " " + jumps["year"].astype(str)),
        )


def _warn_estimates(
    year: Integers, is_municipality: Mask, estimated: Mask, log: Log, where: str
) -> None:
    years = set(pd.unique(year).tolist())
    estimates = set(pd.unique(year[estimated]).tolist())
    between = {y for y in years if FIRST_YEAR <= y < NEXT_CENSUS and y not in _CENSUS_YEARS}
    if any({y + 1, y + 2} <= years for y in between):
        estimates |= between
    estimates |= between.intersection(pd.unique(year[is_municipality]).tolist())
    estimates |= {y for y in years if y > date.today().year}
    counted = set(pd.unique(year[~estimated]).tolist()) - (estimates - set(_CENSUS_YEARS))
    if estimates and counted:
        log.warn(
            "{where}: the series mixes censuses ({censuses}) with what seem to be estimates "
            "({estimates}). Estimates jump at each census, so a curve through both misleads. "
            "Keep only the censuses, and give the others as [projection] estimates.",
            where=where,
            censuses=listing(sorted(counted)),
            estimates=listing(sorted(estimates), most=5),
        )
    elif estimates:
        log.warn(
            "{where}: these seem to be estimates ({estimates}), and not censuses. Estimates are "
            "themselves projected, and jump at each census: prefer the censuses.",
            where=where,
            estimates=listing(sorted(estimates), most=5),
        )
