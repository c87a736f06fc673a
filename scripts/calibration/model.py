"""Derive `auto`: the weight of each term, and how fast a lead fades."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from popgeo.growth.auto.learning import Lesson, fit_weights, lessons
from popgeo.growth.auto.model import Model, Rule, Term, carried
from popgeo.growth.auto.terms import Evidence, Territory, growth_evidence, urban_evidence
from popgeo.model.arrays import Floats
from scripts.calibration.calendar import derive_calendar
from scripts.calibration.censuses import Censuses
from scripts.calibration.outlook import derive_outlook

_ROUNDS = 2  # the weights, their stand-ins and the decay each depend a little on the others
_FIRST_DECAY = 0.04  # it stays where three censuses show no later decade
_DECAYS = (0.001, 0.2)


def derive_model(censuses: Censuses) -> Model:
    calendar = derive_calendar(censuses)
    enumerated, constant = (
        Territory.of(panel, censuses.settings, calendar)
        for panel in (censuses.enumerated, censuses.constant)
    )
    model = Model(calendar, Rule(0, {}), Rule(0, {}), _FIRST_DECAY)
    for _ in range(_ROUNDS):
        growth, urban = (
            _rule(_lessons(enumerated, constant, model, gather))
            for gather in (growth_evidence, urban_evidence)
        )
        model = replace(model, growth=growth, urban=urban)
        model = replace(model, decay=_decay(enumerated, censuses, model))
    return replace(model, outlook=derive_outlook(censuses, constant, model))


def _lessons(
    enumerated: Territory,
    constant: Territory,
    model: Model,
    gather: Callable[[Territory, int, Model], Evidence],
) -> list[Lesson]:
    taught = {one.base_year: one for one in lessons(enumerated, model, gather)}
    for complete in lessons(constant, model, gather):
        # Constant boundaries begin in 1991, so the decade before comes from the other table.
        terms = dict(complete.evidence.terms)
        if "earlier" in terms and np.isnan(terms["earlier"]).all():
            terms["earlier"] = taught[complete.base_year].evidence.terms["earlier"]
        evidence = replace(complete.evidence, terms=terms)
        taught[complete.base_year] = replace(complete, evidence=evidence)
    return list(taught.values())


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

    if not cases:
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
