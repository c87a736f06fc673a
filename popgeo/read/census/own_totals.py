"""A table's own totals, and IBGE's, as a check on what was read."""

import re
from collections import Counter
from functools import cache
from pathlib import PurePath

import numpy as np
import pandas as pd

from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.model.arrays import Mask
from popgeo.read.census.counts import ROUNDING, Counts
from popgeo.read.places.mesh import municipalities
from popgeo.read.places.row_places import COUNTRY, MUNICIPALITY, STATE, TOTAL
from popgeo.read.tables.headers import words

_TODAYS_STATES_SINCE = 1991
_PREVIEW_YEAR = 2022
# The resident population of each state in IBGE's census of 2022.
_COUNTED_IN_2022 = {
    "RO": 1_581_196, "AC": 830_018, "AM": 3_941_613, "RR": 636_707, "PA": 8_120_131,
    "AP": 733_759, "TO": 1_511_460, "MA": 6_776_699, "PI": 3_271_199, "CE": 8_794_957,
    "RN": 3_302_729, "PB": 3_974_687, "PE": 9_058_931, "AL": 3_127_683, "SE": 2_210_004,
    "BA": 14_141_626, "MG": 20_539_989, "ES": 3_833_712, "RJ": 16_055_174, "SP": 44_411_238,
    "PR": 11_444_380, "SC": 7_610_361, "RS": 10_882_965, "MS": 2_757_013, "MT": 3_658_649,
    "GO": 7_056_495, "DF": 2_817_381,
}  # fmt: skip
# IBGE's revisions moved a state by less than the first; past the second, it is another table.
_LEAST_MISS, _GREATEST_MISS = 0.001, 0.15


def check_totals(counts: Counts, is_level: Mask, log: Log) -> None:
    """Warn where the rows do not add up to a "Total", nor all of a state's to the state."""
    kinds = counts.places["kind"]
    if not (kinds.isin([TOTAL, STATE, COUNTRY]) & ~is_level).any():
        return
    every = counts.cells.assign(series=counts.series, kind=counts.of_place("kind"))
    every = every.assign(uf=counts.of_place("uf")).dropna(subset="value")
    is_read = (is_level & (counts.places["id"] != "").to_numpy())[every["place"]]
    rows, sums = every[is_read].drop_duplicates(["place", "series", "value"]), every[~is_read]
    sums = sums.assign(added=_added_for(sums, rows, _whole_states(counts.places[is_level])))
    sums = sums[(sums["kind"] == TOTAL) | (sums["year"] >= _TODAYS_STATES_SINCE)]
    wrong = sums[(sums["added"] - sums["value"]).abs() > ROUNDING]
    (table,) = counts.tables
    misses = [
        Text(
            'in {year} the rows give {added:,.0f}, and "{name}" (row {row}) says {said:,.0f}',
            year=int(cell["year"]),
            added=cell["added"],
            name=counts.places["name"].iloc[cell["place"]],
            row=str(table.rows[cell["row"]]),
            said=cell["value"],
        )
        for cell in wrong.head(3).to_dict("records")
    ]
    if misses:
        log.warn(
            "{where}: {misses}. Look for a wrong number or a missing row.",
            where=table.where,
            misses=listing(misses + [""] * (len(wrong) - len(misses)), most=3),
        )


def _whole_states(places: pd.DataFrame) -> set[str]:
    listed = Counter(places[places["kind"] == MUNICIPALITY].drop_duplicates("id")["uf"])
    return {uf for uf, towns in _towns().items() if listed[uf] >= towns}


@cache
def _towns() -> Counter[str]:
    return Counter(municipalities()["uf"].tolist())


def _added_for(sums: pd.DataFrame, rows: pd.DataFrame, whole: set[str]) -> "pd.Series[float]":
    """What the rows give for each sum; NaN where they are only a part of it."""
    by_state = rows[rows["uf"].isin(whole)].groupby(["uf", "series"])["value"].sum()
    of_state = by_state.reindex(pd.MultiIndex.from_frame(sums[["uf", "series"]])).to_numpy()
    added = pd.Series(of_state, sums.index).where(sums["kind"] == STATE)
    if len(whole) == len(_COUNTED_IN_2022):
        of_all = sums["series"].map(rows.groupby("series")["value"].sum())
        added = added.mask(sums["kind"] == COUNTRY, of_all)
    of_series = rows.groupby("series").indices
    for series, totals in sums[sums["kind"] == TOTAL].groupby("series"):
        if series in of_series:
            added.loc[totals.index] = np.array(_added_beside(totals, rows.iloc[of_series[series]]))
    return added


def _added_beside(totals: pd.DataFrame, rows: pd.DataFrame) -> list[float]:
    """A total is of all the rows, or of those up to another total above or below it."""
    running = np.concatenate([[0], rows["value"].cumsum()])
    before = running[np.searchsorted(rows["row"], totals["row"])]
    bounds = np.unique([0, *before, running[-1]])
    added = []
    for said, own in zip(totals["value"], before, strict=True):
        options = np.append(np.abs(bounds[bounds != own] - own), running[-1])
        added.append(float(options[np.abs(options - said).argmin()]))
    return added


def warn_of_preview(counts: Counts, census: pd.DataFrame, log: Log, where: str) -> None:
    """IBGE's preview of December 2022 has 4.7 million people more than the census."""
    rows = census[census["year"].to_numpy() == _PREVIEW_YEAR]
    if rows.empty:
        return
    said = [text for t in counts.tables for text in (PurePath(t.file).stem, t.sheet, *t.titles)]
    if previews := [text for text in said if re.search(r"\bprevi(a|ew)\b", " ".join(words(text)))]:
        log.warn(
            '{where}: "{title}" speaks of IBGE\'s preview of 2022, which is not the census. '
            "Download table 9923 from SIDRA, or use `popgeo fetch`.",
            where=where,
            title=previews[0],
        )
        return
    whole = _whole_states(counts.places)
    read = rows["total"][rows["uf"].isin(whole)].sum()
    counted = sum(_COUNTED_IN_2022[uf] for uf in whole & set(rows["uf"].unique()))
    if _LEAST_MISS * counted < abs(read - counted) < _GREATEST_MISS * counted:
        log.warn(
            "{where}: its whole states have {read:,.0f} people in 2022, and the census counted "
            "{counted:,.0f}. This may be IBGE's preview of December 2022, or an estimate. "
            "Download table 9923 from SIDRA, or use `popgeo fetch`.",
            where=where,
            read=read,
            counted=counted,
        )
