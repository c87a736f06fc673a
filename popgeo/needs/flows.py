"""The water and sewage flows that works are sized on."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from popgeo.model.arrays import Floats, Years
from popgeo.model.study import DesignSection

SECONDS_PER_DAY = 86_400
_STORED_PART_OF_PEAK_DAY = 1 / 3


@dataclass(frozen=True)
class Served:
    """Units × years. Floating people and a network that are unknown, NaN, add no flow."""

    years: Years
    people: Floats
    floating: Floats
    rural: Floats
    network_m: Floats


def in_years(
    value: float | Mapping[int, float] | None, years: Years, default: float = np.nan
) -> Floats:
    """A setting in each year: straight lines between those given, level outside them.

    >>> in_years({2030: 0.3, 2020: 0.4}, np.array([2010, 2025, 2040]))
    array([0.4 , 0.35, 0.3 ])
    """
    if not isinstance(value, Mapping):
        return np.full(len(years), default if value is None else value)
    return np.interp(years, sorted(value), [value[year] for year in sorted(value)])


def flows(served: Served, design: DesignSection) -> dict[str, Floats]:
    """Flows in L/s, in the columns of flows.csv. Only the peaks count the floating people."""
    years, people = served.years, served.people
    at_peak = people + np.nan_to_num(served.floating)
    used = in_years(design.per_capita, years) / SECONDS_PER_DAY
    coverage, sewered = (
        in_years(design.coverage, years, 1),
        in_years(design.sewer_coverage, years, 1),
    )
    water = coverage * used / (1 - in_years(design.losses, years))
    sewage = sewered * used * design.return_coefficient
    infiltration = design.infiltration * np.nan_to_num(served.network_m) / 1000
    peak_day = design.k1 * water * at_peak
    return {
        "water_mean": water * people,
        "water_peak_day": peak_day,
        "water_peak_hour": design.k2 * peak_day,
        "sewage_mean": sewage * people + infiltration,
        "sewage_minimum": design.k3 * sewage * people + infiltration,
        "sewage_peak_start": design.k2 * sewage * at_peak + infiltration,
        "sewage_peak_end": design.k1 * design.k2 * sewage * at_peak + infiltration,
        "floating": served.floating,
        "served_water": coverage * people,
        "served_sewer": sewered * people,
        "storage_m3": _STORED_PART_OF_PEAK_DAY * peak_day * SECONDS_PER_DAY / 1000,
        "rural_water": served.rural * in_years(design.rural_per_capita, years) / SECONDS_PER_DAY,
    }
