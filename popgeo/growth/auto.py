"""The default method: a place keeps part of its past rate, and growth fades."""

import numpy as np
import pandas as pd

from popgeo.arrays import Years
from popgeo.growth.coefficients import PERSISTENCE
from popgeo.growth.forecast import Forecast, Settings
from popgeo.growth.panel import Panel
from popgeo.log import Log


def auto(panel: Panel, years: Years, settings: Settings, log: Log) -> Forecast:
    counts = pd.DataFrame(panel.total).ffill(axis=1).bfill(axis=1).to_numpy()
    rate = np.log1p(counts[:, -1]) - np.log1p(counts[:, 0])
    rate /= max(1, panel.years[-1] - panel.years[0])
    total = counts[:, -1:] * np.exp(PERSISTENCE * np.outer(rate, years - years[0]))
    urban = total * (panel.urban[:, -1:] / np.maximum(counts[:, -1:], 1))
    fits = pd.DataFrame({"id": panel.ids, "situation": "total", "method": "auto", "used": "auto"})
    fits = fits.assign(saturation=np.nan, sse=np.nan, rmse=np.nan, note="", r2=np.nan)
    fits = fits.assign(inflection_year=np.nan, equation="")
    return Forecast("auto", years, {"total": total, "urban": urban, "rural": total - urban}, fits)
