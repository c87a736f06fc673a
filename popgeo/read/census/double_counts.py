"""Counting everyone once: no sums beside their parts, and no rows that disagree."""

from dataclasses import replace

import numpy as np
import pandas as pd

from popgeo.language.errors import InputError
from popgeo.language.log import Log, by_id
from popgeo.language.text import Text, followed_by, listing
from popgeo.model.arrays import Mask
from popgeo.read.census.age_groups import is_unstated, partition, spans_of
from popgeo.read.census.counts import ROUNDING, Counts, Purpose
from popgeo.read.places.row_places import COUNTRY, GROUP, MUNICIPALITY, OTHER, PART, STATE, TOTAL
from popgeo.read.places.states import is_great_region, is_total
from popgeo.read.tables.headers import CATEGORIES, Meaning

_FINEST_FIRST = [{MUNICIPALITY, OTHER}, {PART}, {STATE}, {GROUP}, {COUNTRY}, {TOTAL}]
_WANTED_KINDS: dict[Purpose, list[set[str]]] = {
    "parent": [{STATE, COUNTRY, OTHER}, *_FINEST_FIRST],
    "sectors": [{PART}, *_FINEST_FIRST],
}
_KEY = ["id", "year", "situation"]
_SHOWN = 5


def level_of(counts: Counts, purpose: Purpose) -> Mask:
    """The places of the one level that is read."""
    places = counts.places
    kinds = places["kind"]
    if (kinds == STATE).any():  # "Norte" alone may be a district; beside states it is not
        kinds = kinds.mask((kinds == OTHER) & places["name"].map(is_great_region), GROUP)
    present = set(kinds[_counted(counts)].unique())
    wanted = next(level for level in _WANTED_KINDS.get(purpose, _FINEST_FIRST) if level & present)
    if MUNICIPALITY not in present and 0 < (kinds == OTHER).sum() < (kinds == STATE).sum():
        wanted = {STATE, OTHER}  # states, and a row such as "Exterior"
    if purpose == "parent" and STATE not in present:
        wanted = present - {TOTAL, PART} or present
    return kinds.isin(wanted).to_numpy()


def _counted(counts: Counts) -> Mask:
    return np.bincount(counts.cells["place"].to_numpy(), minlength=len(counts.places)) > 0


def one_level(counts: Counts, purpose: Purpose, log: Log, where: str) -> Counts:
    """Keep the places of one level, so that nobody is counted again in a state or a total."""
    places, counted, kept = counts.places, _counted(counts), level_of(counts, purpose)
    if (counted & ~kept).any():
        log.remark(
            "{where}: rows of another level were skipped, so that nobody is counted twice: "
            "{names}.",
            where=where,
            names=counts.with_people(counts.cells[~kept[counts.cells["place"].to_numpy()]]),
        )
    if (empty := kept & ~counted & (places["id"] != "").to_numpy()).any() and (
        names := set(places["id"][empty]) - set(places["id"][counted])
    ):
        log.warn(
            "{where}: these places have no count, and were left out: {names}.",
            where=where,
            **by_id(places[places["id"].isin(names)][["id", "name"]].itertuples(index=False)),
        )
    return counts.keep(kept[counts.cells["place"].to_numpy()])


def whole_people(counts: Counts, log: Log, where: str) -> Counts:
    """Keep both sexes and all ages: their totals where given, or else their sum."""
    for trait in ("age", "sex"):
        names = np.array([getattr(part, trait) for part in counts.parts], dtype=object)
        cells = counts.cells
        is_part = (names != "")[cells["part"].to_numpy()]
        if not is_part.any():
            continue
        has_whole = cells["year"].isin(cells["year"][~is_part].unique()).to_numpy()
        if (is_part & has_whole).any():
            log.remark(
                "{where}: counts by sex or age were skipped, since their totals are given.",
                where=where,
            )
            if trait == "sex":
                _check_sexes(counts, names[cells["part"].to_numpy()], log)
        sums = _added(counts.keep(is_part & ~has_whole), trait, log, where)
        counts = replace(counts, cells=pd.concat([cells[~is_part], sums], ignore_index=True))
    return counts


def _check_sexes(counts: Counts, sex: np.ndarray, log: Log) -> None:
    cells = counts.cells.assign(id=counts.of_place("id"), sex=sex).drop_duplicates([*_KEY, "sex"])
    of = {name: cells[cells["sex"] == name].set_index(_KEY) for name in ("", "men", "women")}
    whole = of[""].assign(added=of["men"]["value"] + of["women"]["value"]).reset_index()
    if len(wrong := whole[(whole["added"] - whole["value"]).abs() > ROUNDING]):
        log.warn(
            "{origin}: men and women give {added:,.0f}, and the total, which was read, says "
            "{said:,.0f}. Such cases in all: {count:,}.",
            origin=origins(counts, wrong.head(1))[0],
            added=wrong["added"].iloc[0],
            said=wrong["value"].iloc[0],
            count=len(wrong),
        )


def _added(counts: Counts, trait: str, log: Log, where: str) -> pd.DataFrame:
    cells = counts.cells
    if cells.empty:
        return cells
    of_part = {
        name: np.array([getattr(p, name) for p in counts.parts], object) for name in ("sex", "age")
    }
    cells = cells.assign(
        id=counts.of_place("id"),
        sex=of_part["sex"][cells["part"]],
        age=of_part["age"][cells["part"]] if trait == "age" else "",
        value=cells["value"].fillna(0),
    ).drop_duplicates([*_KEY, "sex", "age", "value"])
    groups = cells.groupby([*_KEY, "sex"] if trait == "age" else _KEY, sort=False)
    parts = groups[trait].agg(tuple)
    for names in parts.unique():
        if not (_are_all_ages(names) if trait == "age" else sorted(names) == ["men", "women"]):
            place, year, *_ = parts.index[[found == names for found in parts]][0]
            raise InputError(
                "{where}: {place} is counted in {year} only by sex or age, in groups that miss or "
                'repeat some people. Download the table with the category "Total".',
                where=where,
                place=place or Text("the place"),
                year=int(year),
            )
    log.warn("{where}: the totals were added up from the counts by sex or age.", where=where)
    sums = cells.assign(
        value=groups["value"].transform("sum"), dash=groups["dash"].transform("all")
    )
    sums = sums[groups.cumcount() == 0][counts.cells.columns]
    return sums.assign(value=sums["value"].mask(sums["dash"]))


def _are_all_ages(names: tuple[str, ...]) -> bool:
    chosen = partition(names, spans_of(names), by_five=False)
    return not chosen.fault and len(chosen.groups) + sum(map(is_unstated, names)) == len(names)


def without_sums(counts: Counts, log: Log, where: str) -> Counts:
    """Drop a row that is the sum of all the others in every year, whatever it is called."""
    unnamed = (counts.places["is_named"] & (counts.places["id"] == "")).to_numpy()
    counts = _without_nameless_totals(counts, unnamed, log)
    if not counts.tables[0].is_frame:
        counts = _without_sum_of_all(counts, unnamed, log, where)
    if (nameless := unnamed[counts.cells["place"].to_numpy()]).any():
        raise InputError(
            "These rows have numbers, but no place: {rows}. Name the place, or remove the row.",
            rows=listing(dict.fromkeys(origins(counts, counts.cells[nameless].head(1000)))),
        )
    return counts


def _without_sum_of_all(counts: Counts, unnamed: Mask, log: Log, where: str) -> Counts:
    places, cells = counts.places, counts.cells
    totals = cells[(cells["situation"] == 0) & (cells["value"] > 0)]
    by_year = totals.groupby("year")["value"]
    others = by_year.transform("size") - 1
    is_sum = ((2 * totals["value"] - by_year.transform("sum")).abs() <= 0.5) & (others >= 2)
    always = is_sum.groupby(totals["place"]).all()
    if not always.any():
        return counts
    place = int(always.index[always].to_numpy()[0])
    name = places["name"].iloc[place]
    # Of two round numbers, or of municipalities, a third may be the sum by chance.
    is_sure = unnamed[place] or others[totals["place"] == place].min() >= 3
    if is_sure and (places["kind"] == OTHER).any():
        log.warn(
            "{where}: a row that adds up all the others was skipped: {names}.",
            where=where,
            names=f'"{name}"',
        )
        return counts.keep((cells["place"] != place).to_numpy())
    log.warn(
        '{where}: "{name}" equals the sum of all the other rows. If it is their total, remove it, '
        "or its people count twice.",
        where=where,
        name=name,
    )
    return counts


def _without_nameless_totals(counts: Counts, unnamed: Mask, log: Log) -> Counts:
    """A row may say "Total" in another column than that of the places."""
    cells = counts.cells
    is_sum = unnamed[cells["place"].to_numpy()]
    if not is_sum.any():
        return counts
    is_sum[is_sum] = [
        any(
            is_total(str(column.cells[row]))
            for column in counts.tables[table].columns
            if column.role not in CATEGORIES
        )
        for table, row in zip(cells["table"][is_sum], cells["row"][is_sum], strict=True)
    ]
    if is_sum.any():
        rows = dict.fromkeys(origins(counts, cells[is_sum]))
        log.remark("Rows of totals were skipped: {rows}.", rows=listing(rows))
    return counts.keep(~is_sum)


def origins(counts: Counts, cells: pd.DataFrame) -> list[Text]:
    return [
        Text(
            "{where}, row {row}", where=counts.tables[t].where, row=str(counts.tables[t].rows[row])
        )
        for t, row in zip(cells["table"], cells["row"], strict=True)
    ]


def without_repeats(counts: Counts, key: np.ndarray, log: Log) -> Mask:
    """Which counts to keep, one for each `key`. Those that repeat a key must agree."""
    repeated = pd.Index(key).duplicated()
    if not repeated.any():
        return np.asarray(~repeated)
    cells = counts.cells.assign(key=key, name=counts.of_place("name"))
    different = cells.drop_duplicates(["key", "value"])
    conflicts = different[different["key"].duplicated(keep=False)]
    if not conflicts.empty:
        raise _conflicts(counts, conflicts)
    log.remark(
        "Counts that repeat an earlier one were taken once: {rows}.",
        rows=listing(dict.fromkeys(origins(counts, cells[repeated].head(1000))), most=3),
    )
    return np.asarray(~repeated)


def _conflicts(counts: Counts, conflicts: pd.DataFrame) -> InputError:
    keys = conflicts["key"].unique()
    faults = []
    for key in keys[:_SHOWN]:
        cells = conflicts[conflicts["key"] == key].head(2)
        one, other = origins(counts, cells)
        faults.append(
            Text(
                "{place} has two different numbers for {year} ({situation}): {first:,.10g} in "
                "{one}, and {second:,.10g} in {other}.",
                place=cells["name"].iloc[0] or Text("the place"),
                year=int(cells["year"].iloc[0]),
                situation=_part_named(counts.parts[cells["part"].iloc[0]]),
                first=cells["value"].iloc[0],
                second=cells["value"].iloc[1],
                one=one,
                other=other,
            )
        )
    sheets = list(dict.fromkeys(t.sheet for t in counts.tables if t.file == counts.tables[0].file))
    way_out = Text(
        "Conflicts in all: {count:,}. Keep one number for each. If the places are different, add "
        "a column of IBGE codes or states; to read one sheet or column, state `sheet` or "
        "`columns`.{cure}",
        count=len(keys),
        cure=counts.tables[0].cure(sheet=sheets[0]) if len(sheets) > 1 else "",
    )
    return one_fault(faults, way_out)


def _part_named(part: Meaning) -> list[str]:
    names = {"urban": Text("urban"), "rural": Text("rural")}
    names |= {"men": Text("men"), "women": Text("women")}
    said = [names.get(word, word) for word in (part.situation, part.sex, part.age) if word]
    return said or [Text("total")]


def one_fault(cases: list[Text], way_out: Text) -> InputError:
    """The way out follows the last case, and is no fault of its own."""
    return InputError.of([*cases[:-1], followed_by(cases[-1], way_out)])
