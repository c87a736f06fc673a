"""The table that says how each series was projected."""

import numpy as np
import pandas as pd

from popgeo.growth.notes import announce, sentences
from popgeo.growth.panel import Panel
from popgeo.language.log import Log
from popgeo.language.text import Text, followed_by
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
    announce(method, panel.names[places], situations, notes, log)
    rows, kinds = pd.RangeIndex(len(places)), _WORDS | _TEXTS
    table = {
        name: pd.Series(
            given.get(name, "" if name in kinds else np.nan), rows, kinds.get(name, "float64")
        )
        for name in FIT_COLUMNS
    }
    return pd.DataFrame(table, copy=False)


def with_note(fits: pd.DataFrame, ids: Objects, sentence: Text) -> pd.DataFrame:
    """Add a sentence to the notes of these places."""
    notes = fits["note"].to_numpy(object, copy=True)
    rows = fits["id"].isin(list(ids)).to_numpy()
    kind, said = pd.factorize(notes[rows])
    notes[rows] = np.fromiter((followed_by(note, sentence) for note in said), object)[kind]
    return fits.assign(note=pd.Series(notes, fits.index, object))


def with_every_column(fits: pd.DataFrame) -> pd.DataFrame:
    if list(fits.columns) == FIT_COLUMNS:
        return fits
    blank = {name: "" for name in _WORDS | _TEXTS if name not in fits}
    return fits.assign(**blank).reindex(columns=FIT_COLUMNS).astype(_TEXTS)
