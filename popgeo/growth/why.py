"""One plain sentence per place on why it got its number."""

import numpy as np

from popgeo.arrays import Objects
from popgeo.growth.forecast import Forecast
from popgeo.growth.panel import Panel


def explain(panel: Panel, forecast: Forecast) -> Objects:
    return np.full(len(panel), "", dtype=object) if forecast.why is None else forecast.why
