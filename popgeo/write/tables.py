"""The tables as they are published: whole people, and no float noise."""

import numpy as np
import pandas as pd

from popgeo.model import variables
from popgeo.model.results import Results
from popgeo.model.variables import PARAMETER, column
from popgeo.write.csv_file import write_csv

__all__ = ["LAYER_TABLES", "TABLES", "layer_tables", "table", "tables", "with_names", "write_csv"]

TABLES = tuple(name for name, kind in variables.TABLES.items() if not kind.is_layer)
LAYER_TABLES = tuple(name for name, kind in variables.TABLES.items() if kind.is_layer)
_DECIMALS = 6


def tables(results: Results) -> dict[str, pd.DataFrame]:
    """Every long table that the study gives rise to. None has a map layer's name."""
    return {name: frame for name in TABLES if (frame := table(results, name)) is not None}


def layer_tables(results: Results) -> dict[str, pd.DataFrame]:
    """What each map layer says of its units, without the geometry."""
    return {name: frame for name in LAYER_TABLES if (frame := table(results, name)) is not None}


def table(results: Results, name: str) -> pd.DataFrame | None:
    """One table of either kind, with whole people and no float noise. Cells may be `Text`."""
    frame = results.table(name)
    if frame is None:
        return None
    frame = frame.reset_index(drop=True)
    floats = [str(key) for key in frame if frame[key].dtype.kind == "f"]
    return frame.assign(**{key: _rounded(frame[key], name) for key in floats})


def with_names(frame: pd.DataFrame, results: Results) -> pd.DataFrame:
    """A table that has only ids, with each one's name after it, for people to read."""
    if "name" in frame or "id" not in frame:
        return frame
    levels = frame["level"].to_numpy(object) if "level" in frame else np.full(len(frame), "place")
    names = frame["id"].to_numpy(object, copy=True)
    for level, paths in {paths.level: paths for paths in results.paths}.items():
        rows = pd.Index(paths.ids).get_indexer(pd.Index(frame["id"]))
        names = np.where((levels == level) & (rows >= 0), paths.names[rows], names)
    named = frame.copy(deep=False)
    position = list(frame.columns).index("id") + 1
    named.insert(position, "name", pd.Series(names, frame.index, dtype=object))
    return named


def _rounded(values: pd.Series, table_name: str) -> np.ndarray:
    described = column(str(values.name), table_name)
    numbers = values.to_numpy(np.float64, na_value=np.nan)
    numbers = np.where(np.isinf(numbers), np.nan, numbers)
    if described.spec == PARAMETER:  # a rate can be tiny and still matter
        return numbers
    if described.is_whole:
        return np.floor(numbers + 0.5)
    return np.round(numbers, _DECIMALS) + 0.0  # adding zero turns minus zero into zero
