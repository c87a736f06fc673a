"""The published tables: their names, their columns and their precision."""

import numpy as np
import pandas as pd

from popgeo.model.results import Results
from popgeo.model.trajectories import PROJECTION_COLUMNS
from popgeo.model.variables import PARAMETER, column
from popgeo.write.csv_file import write_csv

__all__ = ["LAYER_TABLES", "TABLES", "layer_tables", "table", "tables", "with_names", "write_csv"]

# Other programs rely on these columns, and on their order.
_FIRST_COLUMNS = {
    "census": ["id", "name", "year", "total", "urban", "rural"],
    "projections": PROJECTION_COLUMNS,
    "fits": ["id", "situation", "method", "used", "saturation", "sse", "rmse", "note"],
    "scores": ["level", "id", "method", "emp", "empm", "chosen"],
    "backtest": [
        "method",
        "base_year",
        "target_year",
        "places",
        "mape",
        "medape",
        "bias",
        "coverage",
    ],
    "membership": ["committee", "id", "name", "share"],
    "capacity": ["sector", "class", "area_ha", "density", "saturation", "street_m"],
    "flows": ["level", "id", "scenario", "year", "population"],
}
_NO_OTHER_COLUMNS = ("census", "projections")
TABLES = (
    *("census", "projections", "fits", "diagnostics", "comparison", "estimates", "scores"),
    *("backtest", "backtest_sizes", "backtest_errors", "membership", "membership_findings"),
    *("capacity", "classes", "land_account", "coherence", "flows", "design", "differences"),
)
LAYER_TABLES = ("places", "committees", "zones", "sectors")
_DECIMALS = 6


def tables(results: Results) -> dict[str, pd.DataFrame]:
    """Every long table that the study gives rise to. None has a map layer's name."""
    return {name: frame for name in TABLES if (frame := table(results, name)) is not None}


def layer_tables(results: Results) -> dict[str, pd.DataFrame]:
    """What each map layer says of its units, without the geometry."""
    return {name: frame for name in LAYER_TABLES if (frame := table(results, name)) is not None}


def table(results: Results, name: str) -> pd.DataFrame | None:
    """One table of either kind, with whole people and no float noise. Cells may be `Text`."""
    frame = _unrounded(results, name)
    if frame is None:
        return None
    first = _FIRST_COLUMNS.get(name, [])
    others = [] if name in _NO_OTHER_COLUMNS else [key for key in frame if key not in first]
    frame = frame.reindex(columns=[*first, *others]).reset_index(drop=True)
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


def _unrounded(results: Results, name: str) -> pd.DataFrame | None:
    if name in LAYER_TABLES:
        layer = results.layers.get(name)
        if layer is None:
            return None
        return pd.DataFrame(layer.features.drop(columns=layer.features.geometry.name))
    if name == "projections" and not results.paths:
        return None
    frame: pd.DataFrame | None = getattr(results, name)
    return frame


def _rounded(values: pd.Series, table_name: str) -> np.ndarray:
    described = column(str(values.name), table_name)
    numbers = values.to_numpy(np.float64, na_value=np.nan)
    numbers = np.where(np.isinf(numbers), np.nan, numbers)
    if described.spec == PARAMETER:  # a rate can be tiny and still matter
        return numbers
    if described.is_whole:
        return np.floor(numbers + 0.5)
    return np.round(numbers, _DECIMALS) + 0.0  # adding zero turns minus zero into zero
