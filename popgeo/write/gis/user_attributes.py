"""The user's own columns beside ours, under names and types that a GeoPackage can hold."""

import json
from collections.abc import Iterable
from datetime import date, time
from itertools import chain, count

import numpy as np
import pandas as pd

from popgeo.language.text import Language, Text, translate

# GDAL's own columns, and SQLite's names for a row's number.
_RESERVED = ("fid", "geom", "geometry", "rowid", "oid", "_rowid_")


def user_columns(
    attributes: pd.DataFrame, ours: Iterable[str], language: Language
) -> tuple[pd.DataFrame, dict[str, str]]:
    """The columns, and each one's alias. A name that is taken, in any case, gets a number."""
    taken = {name.casefold() for name in chain(ours, _RESERVED)}
    given = [
        "".join(filter(str.isprintable, str(name))).strip() or "field"
        for name in attributes.columns
    ]
    asked_for = {name.casefold() for name in given}
    columns, aliases = {}, {}
    for position, original in enumerate(given):
        name = alias = original
        if original.casefold() in taken:
            numbered = (f"{original}_{number}" for number in count(1))
            name = next(
                n for n in numbered if n.casefold() not in taken and n.casefold() not in asked_for
            )
            alias = translate(Text("{field} (original field)", field=original), language)
        taken.add(name.casefold())
        columns[name] = _storable(attributes.iloc[:, position].reset_index(drop=True))
        aliases[name] = alias
    return pd.DataFrame(columns, index=range(len(attributes))), aliases


def _storable(values: pd.Series) -> pd.Series:
    if values.dtype.kind in "bifM" or isinstance(values.dtype, pd.StringDtype):
        return values
    plain = values.astype(object)
    kind = pd.api.types.infer_dtype(plain)
    if kind == "boolean":
        return plain.astype("boolean")
    if kind == "integer" and plain.dropna().abs().max() < 2**63:
        return plain.astype("Int64")
    if kind in ("floating", "mixed-integer-float"):
        return plain.astype("Float64")
    return plain.map(_as_text, na_action="ignore").astype("str")


def _as_text(value: object) -> str:
    if isinstance(value, dict | list | tuple | np.ndarray):
        return json.dumps(value, ensure_ascii=False, default=_for_json)
    if isinstance(value, bytes):
        return value.hex()
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _for_json(value: object) -> object:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else _as_text(value)
