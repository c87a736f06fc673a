"""Counts of households and ages: matched to the study's units, and checked against its census."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from popgeo.language.errors import Faults, InputError
from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.model.arrays import Floats, Mask, Years
from popgeo.model.labels import label
from popgeo.model.study import Study, TableSource
from popgeo.needs.ages import GROUPS
from popgeo.needs.coefficients import SIZES
from popgeo.needs.households import project_sizes
from popgeo.pipeline.inputs.census import Census
from popgeo.pipeline.inputs.land import LandInputs
from popgeo.pipeline.inputs.naming import is_code, match_sectors
from popgeo.pipeline.inputs.settings import by_place
from popgeo.read.census.ages import read_ages, read_parent_ages
from popgeo.read.census.households import has_households, read_households, read_sector_households
from popgeo.read.census.populations import source_tables

HOMES = ["households", "occasional", "vacant"]
CELLS = [f"{sex} {age}" for sex in ("male", "female") for age in GROUPS]
_TOLERANCE = 0.01  # some of IBGE's own tables miss its count by nearly this
_UNNAMED = "place"  # the reader calls an unnamed place so, or by its file's name
_ROUNDING = 3  # people
_LARGEST_SIZE = 10  # no municipality reached 8 in 2010 or 2022
_USUAL_SIZES = (2, 6)  # in 2022, one municipality in about 4,000 was outside


@dataclass(frozen=True)
class HouseholdCounts:
    places: pd.DataFrame  # id, name, year, people, and `HOMES`
    usual_size: pd.Series  # by year, for the places that have no count

    def counted_size(self, place: str | None) -> float | None:
        own = self.places[self.places["id"] == place]
        return float((own["people"] / own["households"]).iloc[-1]) if len(own) else None

    def sizes(self, ids: pd.Index, years: Years) -> Floats:
        """Places × years of people per household."""
        counted = self.places.assign(size=self.places["people"] / self.places["households"])
        wide = counted.pivot(index="id", columns="year", values="size").reindex(ids)
        last = self.usual_size.index.max()
        wide.loc[wide.isna().all(axis=1), last] = self.usual_size[last]
        return project_sizes(wide.to_numpy(np.float64), wide.columns.to_numpy(), years, SIZES)


@dataclass(frozen=True)
class AgeCounts:
    places: pd.DataFrame  # `CELLS` by id and year: each place's last two censuses
    parent: pd.DataFrame | None = None  # `CELLS` by region and year
    regions: pd.Series | None = None  # each place's, in `parent`


@dataclass
class NeedsInputs:
    households: HouseholdCounts | None = None
    sector_households: pd.DataFrame | None = None  # id, year and `HOMES`; ids as they were typed
    ages: AgeCounts | None = None


def load_needs(land: LandInputs, study: Study, log: Log, faults: Faults) -> NeedsInputs:
    needs, census = NeedsInputs(), land.census
    if study.households and census:
        with faults.gathering():
            _load_households(needs, land, study, census, log)
    if study.ages and census:
        with faults.gathering():
            files, parent = study.ages.files, study.ages.parent
            needs.ages = age_counts(read_ages(files, log), census, _names(files), log)
            if parent:
                table = read_parent_ages(parent, log)
                needs.ages = with_parent(needs.ages, table, census, parent.file.name, log)
    return needs


def _names(files: list[TableSource]) -> str:
    return ", ".join(source.file.name for source in files)


def _load_households(
    needs: NeedsInputs, land: LandInputs, study: Study, census: Census, log: Log
) -> None:
    assert study.households is not None
    files, own = study.households.files, study.sectors.census if study.sectors else None
    found = [_sector_table(source, land, study, log) for source in files]
    of_places = [source for source, table in zip(files, found, strict=True) if table is None]
    places = [read_households(of_places, log)] if of_places else []
    if own and any(map(has_households, source_tables(own, Log()))):
        found.append(_sector_table(own, land, study, log))
    if tables := [table for table in found if table is not None]:
        rows = pd.concat(tables).drop_duplicates(["id", "year", "households"])
        needs.sector_households = rows[~rows["is_city"]]
        places = places or [_of_city(rows, land, census).assign(id=land.zoned_place, name="")]
    needs.households = household_counts(places[0], census, _names(files), log)


def _sector_table(
    source: TableSource, land: LandInputs, study: Study, log: Log
) -> pd.DataFrame | None:
    """A file's rows, if they are the sectors. A few namesakes in all of Brazil are not."""
    if study.sectors is None or land.census is None or land.zoned_place is None:
        return None
    known = set() if land.sector_census is None else set(land.sector_census["id"])
    if land.sectors is not None:
        fields = filter(None, [land.sectors.id_field, land.sectors.name_field])
        known |= {label(value) for field in fields for value in land.sectors.layer[field]}
    own, field = Log(), study.sectors.id_field or "sector"
    try:
        table = read_sector_households([source], field, own, within=[land.zoned_place])
    except InputError:
        return None  # the places' reader says what is wrong with it
    labels = table["id"].unique()
    found = match_sectors(labels, known)
    # Codes longer than a municipality's are of districts or bairros, perhaps a whole state's.
    if by_code := [text for text in found if text.isdecimal() and len(text) > 7]:
        table = table[table["id"].isin(by_code)]
    elif 2 * len(found) <= max(len(labels), 2):
        return None
    for warning in own.warnings:
        log.warn(warning)
    is_city = np.array(land.census.directory.find(list(table["id"]))) == land.zoned_place
    return table.assign(is_city=is_city & ~table["id"].isin(list(found)))


def _of_city(rows: pd.DataFrame, land: LandInputs, census: Census) -> pd.DataFrame:
    """Its own rows among the sectors', or else their sum in the years when they hold everyone."""
    columns = ["year", *HOMES, "people"]
    if rows["is_city"].any():
        return rows[rows["is_city"]][columns]
    sums = rows[columns].groupby("year").sum(skipna=False)
    if land.sector_census is not None:
        people = land.sector_census.groupby("year")["population"]
        all_there = people.size().reindex(sums.index) == rows.groupby("year").size()
        sums["people"] = sums["people"].fillna(people.sum().reindex(sums.index).where(all_there))
    total = census.selected[census.selected["id"] == land.zoned_place].set_index("year")["total"]
    whole = (sums["people"] / total.reindex(sums.index) - 1).abs() <= _TOLERANCE
    if not whole.any():
        raise InputError(
            "[households] files has only the sectors' counts. Add a table with the municipality's."
        )
    return sums[whole].reset_index()


def household_counts(table: pd.DataFrame, census: Census, where: str, log: Log) -> HouseholdCounts:
    counts = _of_study(table.dropna(subset="households"), [*HOMES, "people"], census, where, log)
    counts["people"] = counts.pop("total").fillna(counts["people"])
    if len(uncounted := counts["year"][counts["people"].isna()].unique()):
        log.warn(
            "{where}: the households of {years} were not used where the census table has no "
            "population for that year.",
            where=where,
            years=sorted(uncounted.tolist()),
        )
    counts = counts[counts["people"].notna()]
    check_sizes(counts, where)
    counts = counts[counts["households"] > 0]
    _announce_odd_sizes(counts, where, log)
    _announce_gaps(counts, census, where, log)
    if len(without := _without(counts, census)):
        log.warn(
            "{where}: these places have no households, and take the household size of the "
            "others: {names}.",
            where=where,
            names=listing(without),
        )
    sums = counts.groupby("year")[["people", "households"]].sum()
    return HouseholdCounts(counts, sums["people"] / sums["households"])


def _cases(counts: pd.DataFrame) -> Text:
    said = [
        Text(
            "{name} in {year} ({households:,.0f} for {people:,.0f} people)",
            name=name,
            year=int(year),
            households=households,
            people=people,
        )
        for name, year, households, people in counts[
            ["name", "year", "households", "people"]
        ].to_numpy()
    ]
    return listing(said, most=5)


def _announce_odd_sizes(counts: pd.DataFrame, where: str, log: Log) -> None:
    latest = counts.drop_duplicates("id", keep="last")
    if len(odd := latest[~(latest["people"] / latest["households"]).between(*_USUAL_SIZES)]):
        log.warn(
            "{where}: these counts are outside the usual {least} to {most} people per household: "
            "{cases}. Check that they are of the occupied homes, and of all of them.",
            where=where,
            least=_USUAL_SIZES[0],
            most=_USUAL_SIZES[1],
            cases=_cases(odd),
        )


def check_sizes(counts: pd.DataFrame, where: str, largest: float = _LARGEST_SIZE) -> None:
    if (crowded := counts["households"] > counts["people"]).any():
        raise InputError(
            "{where}: there are more households than people: {cases}. Give the occupied homes "
            "only, without holiday or vacant ones, and check the columns.",
            where=where,
            cases=_cases(counts[crowded]),
        )
    if (few := counts["people"] > largest * counts["households"].clip(lower=1e-9)).any():
        raise InputError(
            "{where}: there are over {most} people per household: {cases}. Give the number of "
            "households, not their size or their thousands.",
            where=where,
            most=largest,
            cases=_cases(counts[few]),
        )


def age_counts(table: pd.DataFrame, census: Census, where: str, log: Log) -> AgeCounts:
    wide = _across(table, "id")
    if "name" in table:
        wide = wide.join(table.drop_duplicates("id").set_index("id")["name"], on="id")
    counts = _of_study(wide.reset_index(), CELLS, census, where, log).groupby("id").tail(2)
    counts = counts.assign(found=counts[CELLS].sum(axis=1))
    allowed = np.maximum(_TOLERANCE * counts["total"], _ROUNDING)
    if len(missing := counts[(counts["found"] - counts["total"]).abs() > allowed]):
        cases = [
            Text(
                "{name} in {year} ({found:,.0f} against {total:,.0f})",
                name=name,
                year=int(year),
                found=found,
                total=total,
            )
            for name, year, found, total in missing[["name", "year", "found", "total"]].to_numpy()
        ]
        raise InputError(
            "{where}: the ages do not add up to the census's total: {cases}. Give every age and "
            "both sexes, on the census table's boundaries, or remove that year's ages.",
            where=where,
            cases=listing(cases, most=5),
        )
    _announce_gaps(counts, census, where, log)
    if len(unchecked := counts["year"][counts["total"].isna()].unique()):
        log.warn(
            "{where}: the ages of {years} were used unchecked where the census table has no "
            "population for that year.",
            where=where,
            years=sorted(unchecked.tolist()),
        )
    if len(without := _without(counts, census)):
        log.warn(
            "{where}: these places have no ages, and start from Brazil's: {names}.",
            where=where,
            names=listing(without),
        )
    return AgeCounts(counts.set_index(["id", "year"])[CELLS])


def with_parent(
    counts: AgeCounts, table: pd.DataFrame, census: Census, where: str, log: Log
) -> AgeCounts:
    """Each place follows its state, or else the one region that the table has."""
    parent, places = _across(table, "region"), _places(census)
    years = parent.index.to_frame(index=False).groupby("region")["year"]
    named = list(map(str, years.groups))
    regions = places["uf"].where(places["uf"].isin(named))
    if len(named) == 1 or "BR" in named:
        other = "BR" if "BR" in named else named[0]
        if other not in ("", "BR") and regions.isna().any():
            log.warn('The parent projection used is that of "{region}".', region=other)
        regions = regions.fillna(other)
    if regions.isna().any():
        raise InputError(
            "{where} has the ages of {regions}, and these places are in none: {names}. Give each "
            "its IBGE code or state, or keep one region in the table.",
            where=where,
            regions=listing(named),
            names=listing(places["name"][regions.isna()]),
        )
    start = int(counts.places.index.to_frame(index=False).groupby("id")["year"].max().min())
    first, last = years.min()[regions.unique()].max(), years.max()[regions.unique()].min()
    if not first <= start < last:
        raise InputError(
            "{where} runs from {first} to {last}, and the places' ages are of {year}. To be "
            "followed, it must hold that year and later ones.",
            where=where,
            first=int(first),
            last=int(last),
            year=start,
        )
    return AgeCounts(counts.places, parent, regions)


def _across(table: pd.DataFrame, unit: str) -> pd.DataFrame:
    wide = table.set_index([unit, "year", "age"])[["male", "female"]].unstack()
    return pd.DataFrame(wide).set_axis(CELLS, axis=1)


def _places(census: Census) -> pd.DataFrame:
    return census.selected.drop_duplicates("id", keep="last").set_index("id")


def _of_study(
    table: pd.DataFrame, values: list[str], census: Census, where: str, log: Log
) -> pd.DataFrame:
    """The rows of the study's places up to its last census, with that year's `total` if known."""
    places, last = _places(census), int(census.panel.years[-1])
    own, place = table["id"].iloc[0], places.index[0]
    is_alone = len(places) == 1 and (table["id"] == own).all()
    if is_alone and own != place and not (is_code(own) and is_code(place)):
        if own not in where and own != _UNNAMED and census.directory.find([own]) != [place]:
            log.warn(
                '{where}: the rows of "{own}" were taken for those of the study\'s one place.',
                where=where,
                own=table["name"].iloc[0],
            )
        table = table.assign(id="")
    rows = by_place(table, census, where, log)
    rows = rows[rows["id"].isin(places.index)].sort_values(["id", "year"])
    later: Mask = (rows["year"] > last).to_numpy()
    if later.any() and not later.all():
        log.warn(
            "{where}: the counts after the study's last census, of {year}, were not used.",
            where=where,
            year=last,
        )
    totals = census.selected.set_index(["id", "year"])["total"]
    rows = rows[~later][["id", "year", *values]].join(totals, on=["id", "year"])
    return rows.join(places["name"], on="id")


def _announce_gaps(counts: pd.DataFrame, census: Census, where: str, log: Log) -> None:
    last = int(census.panel.years[-1])
    if counts.empty:
        raise InputError(
            "{where}: no row is of the study's places ({names}) in a census up to {year}. Check "
            "its codes, names and years.",
            where=where,
            names=listing(census.panel.names, most=3),
            year=last,
        )
    latest = counts.drop_duplicates("id", keep="last")
    if len(stale := latest["name"][latest["year"] < last]):
        log.warn(
            "{where}: these places have no count for {year}, and are projected from an earlier "
            "one: {names}.",
            where=where,
            year=last,
            names=listing(stale),
        )


def _without(counts: pd.DataFrame, census: Census) -> list[str]:
    return list(census.panel.names[~pd.Index(census.panel.ids).isin(counts["id"])])
