"""The short way for a DataFrame that is already a clean census table."""

import re
from functools import cache

import numpy as np
import pandas as pd

from popgeo.language.log import Log
from popgeo.model.arrays import Floats, Integers, Mask, Objects
from popgeo.read.census.counts import SITUATIONS
from popgeo.read.census.populations import unbalanced
from popgeo.read.places.mesh import municipalities
from popgeo.read.places.municipalities import is_name_of, remark_respelled
from popgeo.read.places.states import STATE_NAMES, is_total
from popgeo.read.tables.headers import FIRST_YEAR, LAST_YEAR

_COLUMNS = {"id", "code", "name", "uf", "year", *SITUATIONS}
# Keys that can be no IBGE code: eight digits, or numbers with letters, as in "p12" or "2312908_b".
_OWN_KEYS = re.compile(r"(?:(?:\d{8}|\d{7}[_#]\w+|\d{7}-\d\d+|[A-Za-z]{1,8}[_-]?\d{1,5})\n)*+")
_MOST_PEOPLE = 1e15


def clean_census(frame: object, log: Log, where: str) -> tuple[pd.DataFrame, Mask] | None:
    """The census, and which rows are municipalities; None if anything needs reading or telling."""
    if not isinstance(frame, pd.DataFrame) or frame.empty or not frame.columns.is_unique:
        return None
    columns = set(frame.columns)
    keys = columns & {"id", "code"}
    if len(keys) != 1 or not {"year", "total"} <= columns <= _COLUMNS:
        return None
    people, year = _people(frame), frame["year"].to_numpy()
    if (
        people is None
        or year.dtype.kind != "i"
        or year.min() < FIRST_YEAR
        or year.max() > LAST_YEAR
    ):
        return None
    place, ids = _ids(frame[keys.pop()])
    if ids is None:
        return None
    key = place * (LAST_YEAR + 1) + year
    order = np.argsort(key, kind="stable")
    labels = _labels(frame, place, ids, log, where) if np.diff(key[order]).all() else None
    if labels is None:
        return None
    names, states, is_municipality = labels
    place = place[order]

    def text(values: Objects) -> pd.Series:
        return pd.Series(pd.array(values, dtype="str").take(place), copy=False)

    census = {
        "id": text(ids),
        "name": text(names),
        "year": year[order].astype(np.int64),
        **dict(zip(SITUATIONS, people[:, order], strict=True)),
        "uf": text(states),
    }
    return pd.DataFrame(census, copy=False), is_municipality[place]


def _people(frame: pd.DataFrame) -> Floats | None:
    people = np.full((3, len(frame)), np.nan)
    for position, name in enumerate(SITUATIONS):
        if name in frame:
            if frame[name].dtype.kind not in "iuf":
                return None
            people[position] = frame[name].to_numpy(np.float64, na_value=np.nan)
    unknown = np.isnan(people)
    if unknown[0].any() or (unknown[1] != unknown[2]).any() or unbalanced(people.T).any():
        return None
    if ((people < 0) | (people > _MOST_PEOPLE)).any():
        return None
    fractions = people[people > np.floor(people)]
    return None if len(fractions) and fractions.max() < 1000 else people


def _ids(keys: pd.Series) -> tuple[Integers, Objects | None]:
    values = np.asarray(keys)
    place, distinct = pd.factorize(values)
    if place.min() < 0 or values.dtype.kind not in "iO":
        return place, None
    ids = [str(key) for key in distinct.tolist()]
    order = np.array(sorted(range(len(ids)), key=ids.__getitem__))
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    return rank[place], np.array(ids, dtype=object)[order] if len(set(ids)) == len(ids) else None


@cache
def _known() -> tuple[dict[str, int], Objects, Objects]:
    table = municipalities()
    position = {code: at for at, code in enumerate(table["id"].tolist())}
    return position, table["name"].to_numpy(object), table["uf"].to_numpy(object)


def _labels(
    frame: pd.DataFrame, place: Integers, ids: Objects, log: Log, where: str
) -> tuple[Objects, Objects, Mask] | None:
    """Each place's name and state, if the frame's agree with its codes and with themselves."""
    position, official_names, official_states = _known()
    found = np.array([position.get(key, -1) for key in ids.tolist()])
    is_municipality = found >= 0
    if not _OWN_KEYS.fullmatch("\n".join([*ids[~is_municipality], ""])):
        return None
    official = np.where(is_municipality, official_names[found], ids)
    names = _of_each_place(frame["name"], place, len(ids)) if "name" in frame else official
    states = np.where(is_municipality, official_states[found], "")
    if "uf" in frame and not is_municipality.all():
        given = _of_each_place(frame["uf"], place, len(ids))
        if given is None or not set(given) <= {"", *STATE_NAMES}:
            return None
        states = np.where(is_municipality, states, given)
    if names is None or not all(map(_is_plain_name, set(names[~is_municipality]))):
        return None
    differs = is_municipality & (names != official)
    respelled = list(zip(ids[differs], names[differs], strict=True))
    if not all(is_name_of(name, code) for code, name in respelled):
        return None
    remark_respelled(respelled, log, where)
    return np.where(is_municipality, official, names), states, is_municipality


def _of_each_place(column: pd.Series, place: Integers, places: int) -> Objects | None:
    given = np.asarray(column)
    if pd.api.types.infer_dtype(given, skipna=False) != "string":
        return None
    own = np.empty(places, dtype=object)
    own[place] = given
    return None if (own[place] != given).any() else own


def _is_plain_name(name: str) -> bool:
    return bool(name) and not is_total(name)
