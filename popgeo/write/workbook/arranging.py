"""The order of a sheet's rows, and the totals under them."""

import numpy as np
import pandas as pd

from popgeo.model.variables import column
from popgeo.write.story.table import sorted_as

WHOLE_FIRST = ("study", "committee", "place", "sector")
# Rows that differ in one of these are never added to each other.
_GROUPS = ("level", "scenario", "method", "situation", "bound")
_NAMES = ("committee", "sector", "name", "class")


def in_order(frame: pd.DataFrame) -> pd.DataFrame:
    """Group by group, as the study has them, and in each by name. A ranking keeps its order."""
    names = [key for key in _NAMES if key in frame]
    if not names:
        return frame
    ranks = []
    for key in (*(key for key in _GROUPS if key in frame), *names, *(["id"] * ("id" in frame))):
        codes, distinct = pd.factorize(frame[key], use_na_sentinel=False)
        if key == "level":
            codes = np.array([WHOLE_FIRST.index(level) for level in distinct])[codes]
        elif key in names:
            order = sorted(range(len(distinct)), key=lambda at: sorted_as(distinct[at]))
            codes = np.argsort(order)[codes]
        ranks.append(codes)
    return frame.iloc[np.lexsort(ranks[::-1])]


def totals(frame: pd.DataFrame, table: str) -> pd.DataFrame | None:
    """A row for each group, with the columns that add up: years across, and those so declared.

    Unknown is not zero, so a column with a gap has no total, nor has a group that lacks a unit.
    """
    names = [key for key in _NAMES if key in frame]
    added = [key for key in frame if not isinstance(key, str) or column(key, table).adds]
    if not (names and added) or "year" in frame:
        return None
    keys = [key for key in _GROUPS if key in frame]
    rows = frame.assign(whole=0, unit=frame["id" if "id" in frame else names[0]])
    every = rows.groupby("level" if "level" in keys else "whole")["unit"].transform("nunique")
    groups = rows.assign(every=every).groupby(["whole", *keys], sort=False, dropna=False)
    kept = (groups.size() > 1) & (groups["unit"].nunique() == groups["every"].first())
    sums = groups[added].sum(skipna=False)[kept].dropna(how="all")
    return sums.round(6).reset_index().drop(columns="whole") if len(sums) else None
