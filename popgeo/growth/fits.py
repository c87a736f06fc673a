"""The table that says how each series was projected."""

import numpy as np
import pandas as pd

from popgeo.growth.notes import WORDS, Note, announce, sentences
from popgeo.growth.panel import Panel
from popgeo.language.log import Log
from popgeo.language.text import followed_by
from popgeo.model.arrays import Floats, Integers, Objects

FIT_COLUMNS = [
    *("id", "situation", "method", "used", "saturation", "sse", "rmse", "note"),
    *("r2", "inflection_year", "equation", "fit", "t0", "p0", "k", "c", "s"),
]
_WORDS = {"id": "str", "situation": "str", "method": "str", "used": "str", "fit": "str"}
_TEXTS = {"note": "object", "equation": "object"}


def report_fits(
    panel: Panel,
    method: str,
    notes: Integers,
    log: Log,
    *,
    places: Integers | None = None,
    **columns: Floats | Objects | str,
) -> pd.DataFrame:
    """Tabulate a row per series, and warn of its notes. By default a series is a place's total."""
    places = np.arange(len(panel)) if places is None else places
    given = {"id": panel.ids[places], "situation": "total", "method": method, "used": method}
    given |= {"note": sentences(notes), **columns}
    situations = np.broadcast_to(np.asarray(given["situation"], dtype=object), len(places))
    announce(panel, method, places, situations, notes, log)
    rows, kinds = pd.RangeIndex(len(places)), _WORDS | _TEXTS
    table = {
        name: pd.Series(
            given.get(name, "" if name in kinds else np.nan), rows, kinds.get(name, "float64")
        )
        for name in FIT_COLUMNS
    }
    return pd.DataFrame(table, copy=False)


def saturates(fits: pd.DataFrame, *, by_rule: bool = False) -> "pd.Series[bool]":
    """Where a Ps was given or shown by the censuses (or set `by_rule`), and is no mere bound."""
    nominal = [Note.HIGHEST_SATURATION]
    nominal += [] if by_rule else [Note.TWO_CENSUSES, Note.NOT_SLOWING, Note.FALLS_AWAY]
    kind, notes = pd.factorize(fits["note"].to_numpy(object))
    is_nominal = np.array([any(WORDS[one] in said for one in nominal) for said in notes])
    return fits["saturation"].notna() & ~is_nominal[kind]


def with_notes(fits: pd.DataFrame, panel: Panel, notes: Integers, log: Log) -> pd.DataFrame:
    """Add each place's notes to those of its series, and warn of them."""
    places = np.arange(len(panel))
    announce(panel, fits["method"].iloc[0], places, np.full(len(panel), "total"), notes, log)
    added, said = notes[panel.rows(fits["id"])], fits["note"].to_numpy(object, copy=True)
    for bits in np.unique(added[added > 0]):
        sentence = sentences(np.array([bits]))[0]
        kind, before = pd.factorize(said[added == bits])
        said[added == bits] = np.fromiter((followed_by(b, sentence) for b in before), object)[kind]
    return fits.assign(note=pd.Series(said, fits.index, object))
