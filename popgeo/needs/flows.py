"""The water and sewage flows that works are sized on."""

import numpy as np

from popgeo.model.arrays import Floats
from popgeo.model.study import DesignSection

SECONDS_PER_DAY = 86_400


def flows(population: Floats, street_m: Floats, design: DesignSection) -> dict[str, Floats]:
    """Flows in L/s.

    >>> flows(np.array([57_600.0]), np.array([0.0]), DesignSection())["water_mean"]
    array([100.])
    """
    consumed = np.asarray(population, dtype=np.float64) * design.per_capita / SECONDS_PER_DAY
    water = consumed / (1 - design.losses)
    sewage = design.return_coefficient * consumed
    infiltration = design.infiltration * np.asarray(street_m, dtype=np.float64) / 1000
    return {
        "water_mean": water,
        "water_peak_day": design.k1 * water,
        "water_peak_hour": design.k1 * design.k2 * water,
        "sewage_mean": sewage + infiltration,
        "sewage_minimum": design.k3 * sewage + infiltration,
        "sewage_peak_start": design.k2 * sewage + infiltration,
        "sewage_peak_end": design.k1 * design.k2 * sewage + infiltration,
    }
