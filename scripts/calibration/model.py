"""Derive `auto`: the typical municipality's calendar, the weights, and how fast a lead fades."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from popgeo.growth.auto.learning import Lesson, fit_weights, lessons
from popgeo.growth.auto.model import Calendar, Fading, Model, Rule, Slowing, Term, carried
from popgeo.growth.auto.terms import Evidence, Territory, growth_evidence, urban_evidence
from popgeo.model.arrays import Floats, Years
from scripts.calibration.censuses import Censuses

_ROUNDS = 2  # the weights, their stand-ins and the decay each depend a little on the others
_DECAYS = (0.001, 0.2)


def derive_model(censuses: Censuses) -> Model:
    calendar = derive_calendar(censuses)
    enumerated, constant = (
        Territory.of(panel, censuses.settings, calendar)
        for panel in (censuses.enumerated, censuses.constant)
    )
    model = Model(calendar, Rule(0, {}), Rule(0, {}), calendar.lag.decay)
    for _ in range(_ROUNDS):
        growth, urban = (
            _rule(_lessons(enumerated, constant, model, gather))
            for gather in (growth_evidence, urban_evidence)
        )
        model = replace(model, growth=growth, urban=urban)
        model = replace(model, decay=_decay(enumerated, censuses, model))
    return model


def derive_calendar(censuses: Censuses) -> Calendar:
    years = censuses.enumerated.years
    mid_years = (years[1:] + years[:-1]) / 2
    growth, urbanisation = typical_rates(censuses)
    lag = country_rates(censuses.country, years) - growth
    return Calendar(
        censuses=tuple(years.tolist()),
        municipalities=len(censuses.enumerated),
        country=slowing(censuses.country, years),
        lag=_fading(lag, mid_years),
        urbanising=_fading(urbanisation, mid_years),
    )


def country_rates(people: Floats, years: Years) -> Floats:
    return np.asarray(100 * np.diff(np.log(people)) / np.diff(years))


def slowing(people: Floats, years: Years) -> Slowing:
    """A logistic's rate falls in a straight line with its population. It meets the last rate."""
    rates = country_rates(people, years)
    _, first_rate = np.polyfit(np.sqrt(people[1:] * people[:-1]), rates, 1)
    years_past_inflection = 100 * np.log(first_rate / rates[-1] - 1) / first_rate
    return Slowing(float(first_rate), float(years[-2:].mean() - years_past_inflection))


def typical_rates(censuses: Censuses) -> tuple[Floats, Floats]:
    """The median growth and urbanisation of each decade, on unchanged boundaries."""
    flat = Fading(0, 0, 0)
    blank = Calendar((0, 0), 0, Slowing(0, 0), flat, flat)
    enumerated, constant = (
        Territory.of(panel, censuses.settings, blank)
        for panel in (censuses.enumerated, censuses.constant)
    )

    def medians(name: str) -> Floats:
        rates = 100 * np.diff(getattr(enumerated, name)) / np.diff(enumerated.years)
        typical = np.nanmedian(np.where(enumerated.changes.exposed[:, 1:], np.nan, rates), axis=0)
        # Where every municipality is known on constant boundaries, nothing need be left out.
        complete = np.median(100 * np.diff(getattr(constant, name)) / np.diff(constant.years), 0)
        return np.concatenate([typical[: len(typical) - len(complete)], complete])

    return medians("log_total"), medians("logit")


def _fading(rates: Floats, mid_years: Floats) -> Fading:
    slope, level = np.polyfit(mid_years - mid_years[-1], np.log(rates), 1)
    return Fading(float(np.exp(level)), float(mid_years[-1]), float(-slope))


def _lessons(
    enumerated: Territory,
    constant: Territory,
    model: Model,
    gather: Callable[[Territory, int, Model], Evidence],
) -> list[Lesson]:
    taught = lessons(enumerated, model, gather)
    for complete in lessons(constant, model, gather):
        # Constant boundaries begin in 1991, so the decade before comes from the other table.
        terms = dict(complete.evidence.terms)
        if "earlier" in terms:
            terms["earlier"] = taught[0].evidence.terms["earlier"]
        taught[0] = replace(complete, evidence=replace(complete.evidence, terms=terms))
    return taught


def _rule(taught: Sequence[Lesson]) -> Rule:
    own = np.concatenate([one.evidence.own[one.rows] for one in taught])
    weight = np.concatenate([one.weight for one in taught])
    terms = {}
    for name in taught[0].evidence.terms:
        values = np.concatenate([one.evidence.terms[name][one.rows] for one in taught])
        known = np.isfinite(values)
        terms[name] = _describe(values[known], own[known], weight[known])
    fitted = fit_weights(Rule(0, terms), taught, None)
    weighted = zip(terms.items(), fitted[: len(terms)].tolist(), strict=True)
    # The calendar foretells the median place, so the offset is measured from that.
    offset = fitted[len(terms)] - np.median(taught[0].outcome)
    return Rule(float(offset), {name: replace(term, weight=w) for (name, term), w in weighted})


def _describe(values: Floats, own: Floats, weight: Floats) -> Term:
    if not len(values):  # with three censuses, no lesson has a decade before its own
        return Term(0, 0, 1, 0)
    (variance, covariance), (_, of_own) = np.cov(values, own, aweights=weight)
    mean = np.average(values, weights=weight)
    return Term(0, float(mean), float(np.sqrt(variance)), float(covariance / of_own))


def _decay(territory: Territory, censuses: Censuses, model: Model) -> float:
    """The decay that best carries each first decade's forecast lead into the later ones."""
    years, unchanged = territory.years, censuses.unchanged()
    cases = []
    for base in range(1, len(years) - 2):
        lead = growth_evidence(territory, base, model).lead(model.growth)[unchanged]
        change = 100 * np.diff(territory.log_total[unchanged, base:])
        change, lead = change - np.median(change, axis=0), lead - np.median(lead)
        cases.append((lead, change, (years[base:] - years[base]).astype(np.float64)))

    if not cases:  # three censuses show no later decade
        return model.decay

    def error(decay: float) -> float:
        """Of the later decades, given how much of the lead came true in the first."""
        total = 0.0
        for lead, change, elapsed in cases:
            worth = np.diff(carried(elapsed, decay))
            came_true = minimize_scalar(
                lambda part, a=change[:, 0], b=lead * worth[0]: np.abs(a - part * b).sum()
            ).x
            total += np.abs(change[:, 1:] - came_true * np.outer(lead, worth[1:])).sum()
        return total

    return float(minimize_scalar(error, bounds=_DECAYS, method="bounded").x)
