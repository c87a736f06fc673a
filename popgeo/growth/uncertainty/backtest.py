"""Hold a census back, forecast it by each method, and rank them by their errors."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from popgeo.growth.auto.coefficients import CALENDAR
from popgeo.growth.auto.pace import latest, pick
from popgeo.growth.boundaries import false_falls
from popgeo.growth.forecast import Forecast, Settings
from popgeo.growth.limits.step import limited_bounds
from popgeo.growth.methods import METHODS, check_method, forecast_within, needs_region
from popgeo.growth.panel import Panel
from popgeo.language.errors import InputError
from popgeo.language.log import Log
from popgeo.language.text import Text, listing
from popgeo.model.arrays import Floats, Integers, Mask, Years
from popgeo.model.method_words import method_words

NO_CHANGE = "no-change"
SIZE_LIMITS = (5_000, 10_000, 20_000, 50_000, 100_000)


@dataclass(frozen=True)
class Backtest:
    summary: pd.DataFrame  # a row per method, the best first
    sizes: pd.DataFrame  # a row per method and size class
    errors: pd.DataFrame  # a row per method and place


def backtest(
    panel: Panel,
    settings: Settings,
    log: Log,
    *,
    methods: Sequence[str] | None = None,
    year: int | None = None,
) -> Backtest:
    """Score each method on the census of `year` (the last), from the earlier ones alone."""
    target = _target_year(panel, year)
    past, known = panel.at(panel.years < target), _known_before(target, settings, log)
    observed = _observed(panel, past, target, settings, log)
    scored = np.isfinite(observed)
    trials = {
        method: trial[:, scored] for method, trial in _trials(past, target, methods, known, log)
    }
    past, observed = past.take(scored), observed[scored]
    base_year = int(past.years[-1])
    _warn_of_shipped_coefficients(base_year, target, "auto" in trials, log)

    summary = pd.DataFrame(
        {"method": method, "base_year": base_year, "target_year": target} | score(trial, observed)
        for method, trial in trials.items()
    ).sort_values("mape", kind="stable", ignore_index=True)
    ranked = {method: trials[method] for method in summary["method"]}
    size = size_class(past.total[:, -1])
    sizes = pd.DataFrame(
        {"method": method, "size": size_label(int(one))}
        | score(trial[:, size == one], observed[size == one])
        for method, trial in ranked.items()
        for one in np.unique(size)
    )
    return Backtest(summary, sizes.astype({"size": object}), _errors(past, ranked, observed))


def no_change(panel: Panel, years: Years) -> Forecast:
    people = np.outer(pick(panel.total, latest(panel.total)), np.ones(len(years)))
    return Forecast(NO_CHANGE, years, {"total": people}, pd.DataFrame())


def score(trial: Floats, observed: Floats) -> dict[str, float]:
    """Errors in % of the count. The rows of `trial` are the projection, its low and its high."""
    projected, low, high = trial
    error = 100 * (projected / observed - 1)
    bounded = np.isfinite(low)
    inside = (low <= observed) & (observed <= high)
    return {
        "places": len(observed),
        "mape": float(np.abs(error).mean()),
        "medape": float(np.median(np.abs(error))),
        "bias": float(error.mean()),
        "coverage": float(100 * inside[bounded].mean()) if bounded.any() else np.nan,
    }


def size_class(people: Floats) -> Integers:
    return np.searchsorted(SIZE_LIMITS, people, side="right")


def size_label(size: int) -> Text:
    if size == 0:
        return Text("under {people:,}", people=SIZE_LIMITS[0])
    if size == len(SIZE_LIMITS):
        return Text("{people:,} or more", people=SIZE_LIMITS[-1])
    return Text("{least:,} to {most:,}", least=SIZE_LIMITS[size - 1], most=SIZE_LIMITS[size] - 1)


def _target_year(panel: Panel, year: int | None) -> int:
    if len(panel.years) < 3:
        raise InputError(
            "A backtest needs three censuses: two to project from and one to hold back. The "
            "table has {years}. Add an earlier census.",
            years=panel.years.tolist(),
        )
    if year is not None and year not in panel.years[2:]:
        raise InputError(
            "The year {year} cannot be held back: it must be a census with two others before "
            "it. Choose from {years}.",
            year=year,
            years=panel.years[2:].tolist(),
        )
    return int(panel.years[-1]) if year is None else year


def _trials(
    past: Panel, target: int, asked: Sequence[str] | None, settings: Settings, log: Log
) -> Iterator[tuple[str, Floats]]:
    """Methods that the table cannot feed are skipped, unless that leaves none."""
    methods = [m for m in METHODS if m != "indicator" or settings.indicator is not None]
    if asked is not None:
        methods = [check_method(method) for method in asked if method != NO_CHANGE]
    errors = []
    for method in dict.fromkeys(methods):
        try:
            yield method, _trial(past, target, method, settings)
        except InputError as error:
            errors.append(error)
            if len(errors) == len(set(methods)):
                raise errors[0] from None
            phrase, why = method_words(method).phrase, error.faults[0]
            tell = log.remark if asked is None else log.warn
            tell(Text("The backtest skipped {method}. {why}", method=phrase, why=why))
    yield NO_CHANGE, _trial(past, target, NO_CHANGE, settings)


def _known_before(target: int, settings: Settings, log: Log) -> Settings:
    if settings.parent is not None:
        log.warn(
            "The backtest leaves out the parent projection, which may have been made knowing "
            "the census of {year}.",
            year=target,
        )
    context = settings.context
    if context is not None:
        context = context.at(context.years < target)
    start = "curve" if settings.start == "curve" else "census"  # later estimates would tell
    return replace(
        settings, start=start, context=context, parent=None, parent_as=None, with_equations=False
    )


def _observed(panel: Panel, past: Panel, target: int, settings: Settings, log: Log) -> Floats:
    """The held-back count of each place in `past`; NaN where no fair score can be had."""
    observed = panel.total[panel.rows(past.ids), np.searchsorted(panel.years, target)]
    enough = (past.total[:, -1] > 0) & (np.isfinite(past.total).sum(axis=1) >= 2) & (observed > 0)
    split = enough & _lost_territory(past, settings.context or panel, target, settings)
    if not (enough & ~split).any():
        raise InputError(
            "No place can be backtested: each needs people in {year} and in {base}, on the same "
            "boundaries, and an earlier census. Add censuses, or hold back another year.",
            year=target,
            base=int(past.years[-1]),
        )
    if short := len(panel) - int(enough.sum()):
        log.warn(
            "Places left out of the backtest for want of counts in {year}, {base} and an earlier "
            "census: {count:,}.",
            year=target,
            base=int(past.years[-1]),
            count=short,
        )
    if split.any():
        log.warn(
            "Left out of the backtest, since they probably lost territory before {year}: {names}.",
            year=target,
            names=listing(past.names[split]),
        )
    return np.where(enough & ~split, observed, np.nan)


def _lost_territory(past: Panel, table: Panel, target: int, settings: Settings) -> Mask:
    """The held-back census decides who is scored here, and nothing else."""
    tested = (table.years > past.years[-1]) & (table.years <= target)
    fell = false_falls(table, settings.neighbours)[:, tested].any(axis=1)
    return pd.Index(past.ids).isin(table.ids[fell])


def _trial(past: Panel, target: int, method: str, settings: Settings) -> Floats:
    if method == NO_CHANGE:
        places, result = past, no_change(past, np.array([past.years[-1], target]))
    else:
        table = past if settings.context is None else settings.context
        table = table.at(table.years <= past.years[-1])
        if settings.regions is None and needs_region(method) and len(table) > len(past):
            table = table.take(np.isin(table.states, past.states))
        # Fallbacks are part of a method's score, and say nothing of the study's own figures.
        places, result = forecast_within(past, table, target, method, settings, Log())
    low, high = limited_bounds(places, result, settings)
    total = result.population["total"]
    at_target = [
        side.get("total", np.nan * total)[:, -1] for side in (result.population, low, high)
    ]
    return np.stack(at_target)


def _warn_of_shipped_coefficients(base: int, target: int, with_auto: bool, log: Log) -> None:
    if base >= CALENDAR.censuses[-1] or target < CALENDAR.censuses[0]:
        return
    log.warn(
        "{what} were derived from Brazil's censuses of {first} to {last}, which include the "
        "years under test. For Brazilian municipalities, the backtest may flatter them.",
        what=Text("The shipped coefficients of auto and of the intervals")
        if with_auto
        else Text("The shipped coefficients of the intervals"),
        first=CALENDAR.censuses[0],
        last=CALENDAR.censuses[-1],
    )


def _errors(past: Panel, trials: dict[str, Floats], observed: Floats) -> pd.DataFrame:
    errors = pd.DataFrame(
        {
            "id": np.tile(past.ids, len(trials)),
            "name": np.tile(past.names, len(trials)),
            "method": np.repeat(list(trials), len(past)),
            "observed": np.tile(observed, len(trials)),
            "projected": np.concatenate([trial[0] for trial in trials.values()]),
        }
    )
    return errors.assign(error_pct=100 * (errors["projected"] / errors["observed"] - 1))
