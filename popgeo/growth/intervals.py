"""80% intervals from past errors."""

import numpy as np

from popgeo.arrays import Floats, Population
from popgeo.growth.coefficients import SPREAD
from popgeo.growth.forecast import Forecast, Settings
from popgeo.growth.panel import Panel

Bounds = tuple[dict[str, Population], dict[str, Population]]


def place_bounds(panel: Panel, forecast: Forecast, settings: Settings) -> Bounds:
    factor = np.exp(SPREAD * (forecast.years - forecast.years[0]) / 10)
    total = forecast.population["total"]
    return {"total": total / factor}, {"total": total * factor}


def sum_bounds(
    panel: Panel,
    forecast: Forecast,
    settings: Settings,
    weights: Floats,
    urban_weights: Floats | None = None,
) -> Bounds:
    return {}, {}
