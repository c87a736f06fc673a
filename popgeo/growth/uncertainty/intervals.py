"""80% intervals from each method's past errors, for places and for sums of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from popgeo.growth.auto.adjacency import Adjacency
from popgeo.growth.auto.coefficients import ERRORS
from popgeo.growth.auto.model import Band, Correlations, Errors
from popgeo.growth.auto.pace import latest
from popgeo.growth.forecast import Forecast, Settings
from popgeo.growth.panel import Panel
from popgeo.growth.shares.regions import quotient
from popgeo.growth.uncertainty.error_scale import error_scale, traits, with_size
from popgeo.model.arrays import Floats, Population

Bounds = tuple[dict[str, Population], dict[str, Population]]  # low and high, by situation
_LEAST_REACH = 0.25


@dataclass(frozen=True)
class _Doubt:
    """Places × years. Single precision is ample for a width, and twice as fast."""

    people: Population
    band: Band
    scatter: Floats  # the part of the error that is chance
    lean: Floats  # the part that the method is known for: negative where it overshoots


def place_bounds(
    panel: Panel, forecast: Forecast, settings: Settings, errors: Errors = ERRORS
) -> Bounds:
    """Each place's interval. A method with no record of errors gets none."""
    low, high = {}, {}
    for situation, doubt in _doubts(panel, forecast, errors):
        low[situation], high[situation] = _around(doubt)
    return _parts_within_total(low, high)


def sum_bounds(
    panel: Panel,
    forecast: Forecast,
    settings: Settings,
    weights: Floats,
    urban_weights: Floats | None = None,
    errors: Errors = ERRORS,
) -> Bounds:
    """The interval of each weighted sum: errors partly cancel, and partly move together."""
    urban_weights = weights if urban_weights is None else urban_weights
    urban = np.nan_to_num(forecast.population.get("urban", 0 * forecast.population["total"]))
    adjacency = Adjacency.among(panel.ids, settings.neighbours)
    mapped = settings.neighbours is not None and settings.neighbours["id"].isin(panel.ids).any()
    low, high = {}, {}
    for situation, doubt in _doubts(panel, forecast, errors):
        people = np.nan_to_num(doubt.people)
        counted = urban_weights if situation == "urban" else weights
        central = counted @ people
        if situation == "total":
            central += (urban_weights - weights) @ urban
            share = urban[:, 0] / np.maximum(people[:, 0], 1)
            counted = weights + (urban_weights - weights) * share
        central[counted @ np.isnan(doubt.people) > 0] = np.nan
        swing = np.nan_to_num(people * doubt.scatter)
        variance = _variance(
            counted, swing, panel, adjacency if mapped else None, errors.correlations
        )
        size = counted @ people
        scatter = quotient(np.sqrt(variance), size, 0)
        lean = np.log(quotient(counted @ np.nan_to_num(people * np.exp(doubt.lean)), size, 1))
        low[situation], high[situation] = _around(_Doubt(central, doubt.band, scatter, lean))
    return _parts_within_total(low, high)


def _doubts(panel: Panel, forecast: Forecast, errors: Errors) -> Iterator[tuple[str, _Doubt]]:
    shared, offset = traits(panel, errors.calendar), errors.calendar.offset(panel.years)
    since, row = np.unique(panel.years[latest(panel.total)], return_inverse=True)
    decades = errors.calendar.exposure(since + offset, forecast.years + offset, errors.calming)
    learnt = _learnt_scale(forecast)
    for situation, band in errors.bands.get(forecast.method, {}).items():
        people = forecast.population.get(situation)
        if people is None or np.isnan(people[:, 0]).all():
            continue
        scale = learnt * error_scale(with_size(shared, people[:, 0]), errors.scales[situation])
        scatter: NDArray[Any] = (decades**band.exponent).astype(np.float32)[row]
        scatter *= scale.astype(np.float32)[:, None]
        lean = lean_of(projected_change(people.astype(np.float32)), band)
        yield situation, _Doubt(people, band, scatter, lean)


def lean_of(change: Floats, band: Band) -> Floats:
    return np.asarray(-band.overshoot * change.clip(min=0) - band.undershoot * change.clip(max=0))


def projected_change(people: Population) -> Floats:
    """The logarithm of each year's people over the first's; one is added for the empty."""
    logs = np.log(people + 1)
    return np.asarray(logs - logs[:, :1])


def _around(doubt: _Doubt) -> tuple[Population, Population]:
    down, up = reach(doubt.band, doubt.scatter, doubt.lean)
    return doubt.people * np.exp(down, out=down), doubt.people * np.exp(up, out=up)


def reach(band: Band, scatter: Floats, lean: Floats) -> tuple[Floats, Floats]:
    """The bounds, as logarithms of the projection. However they lean, it stays between them."""
    down, up = -band.below * scatter, band.above * scatter
    return np.minimum(lean + down, _LEAST_REACH * down), np.maximum(lean + up, _LEAST_REACH * up)


def _learnt_scale(forecast: Forecast) -> float:
    """`auto` says in its fits how much harder than Brazil's its table proved to forecast."""
    return float(forecast.fits["s"].max()) if forecast.method == "auto" else 1.0


def _parts_within_total(low: dict[str, Population], high: dict[str, Population]) -> Bounds:
    for side in (low, high):
        for situation in side.keys() - {"total"}:
            np.minimum(side[situation], side["total"], out=side[situation])
    return low, high


def _variance(
    weights: Floats,
    swing: Floats,
    panel: Panel,
    adjacency: Adjacency | None,
    correlations: Correlations,
) -> Floats:
    """Sums × years, from each place's swing in people."""
    alone = weights**2 @ swing**2
    together = (weights @ swing) ** 2
    state = pd.factorize(panel.states)[0]
    by_state = sum((weights[:, state == s] @ swing[state == s]) ** 2 for s in np.unique(state))
    if adjacency is None:  # presume that a sum's members lie side by side
        others = np.maximum(np.count_nonzero(weights, axis=1) - 1, 1)
        touching = np.minimum(correlations.neighbours_per_place / others, 1)
        beside = touching[:, None] * (together - alone)
    else:
        once = adjacency.where(adjacency.place < adjacency.neighbour)
        both = weights[:, once.place] * weights[:, once.neighbour]
        beside = 2 * both @ (swing[once.place] * swing[once.neighbour])
    return np.asarray(
        alone
        + correlations.country * (together - alone)
        + correlations.state * (by_state - alone)
        + correlations.neighbours * beside
    )
