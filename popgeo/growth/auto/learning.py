"""Refit `auto`'s weights on what happened between a table's own censuses."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from popgeo.growth.auto.model import DECADE, Model, Rule, accumulated, carried
from popgeo.growth.auto.terms import Evidence, Territory, growth_evidence, urban_evidence
from popgeo.model.arrays import Floats, Integers, Years

ENOUGH_PLACES = 100
# What drives growth drifts, so each decade back counts for this part of the one after it.
_RECENCY = 0.25
_DECADES_REMEMBERED = 3
_SHORTEST_LESSON = 15  # years, with those that show the pace: less teaches the business cycle
# How far a table's true weight may be from the shipped one, as the effect on the rate (% a year)
# of one standard deviation of the term. Less is known of places that are not municipalities.
_DOUBT, DOUBT_ELSEWHERE = 0.02, 0.05
_SMALL_ERROR = 0.02  # % a year: below it, absolute errors are rounded off into squared ones
_ITERATIONS = 25


@dataclass(frozen=True)
class Lesson:
    """What followed one census, for the places whose boundaries held."""

    evidence: Evidence
    rows: Integers
    base_year: int
    target_year: int
    outcome: Floats  # the lead that each place turned out to have
    weight: Floats
    percent_of_people: bool  # whether errors are relative ones

    def errors(self, rule: Rule) -> Floats:
        return self.evidence.lead(rule)[self.rows] - self.outcome


def lesson(
    territory: Territory,
    base: int,
    target: int,
    model: Model,
    gather: Callable[[Territory, int, Model], Evidence],
) -> Lesson:
    evidence = gather(territory, base, model)
    years, pace = territory.years, evidence.pace
    columns = np.arange(len(years))
    # Excluding only the places that fell would teach that the others grow.
    during = (columns > pace.start[:, None]) & (columns <= target)
    disturbed = (territory.changes.exposed & during).any(axis=1)
    change = 100 * (evidence.signal[:, target] - evidence.signal[:, base])
    rows = np.flatnonzero(np.isfinite(change + pace.rate) & ~disturbed)
    typical = accumulated(evidence.typical, years[[base]], years[[target]])[0, 0]
    span = carried(np.array(years[target] - years[base], dtype=np.float64), model.decay)
    weight = np.full(len(rows), _RECENCY ** ((years[-1] - years[target]) / DECADE))
    if gather is urban_evidence:  # errors count in points of the share, not of its logit
        share = territory.share[rows, base]
        weight *= 4 * share * (1 - share)
    outcome = (change[rows] - typical) / span
    base_year, target_year = int(years[base]), int(years[target])
    return Lesson(
        evidence, rows, base_year, target_year, outcome, weight, gather is growth_evidence
    )


def lessons(
    territory: Territory, model: Model, gather: Callable[[Territory, int, Model], Evidence]
) -> list[Lesson]:
    """The latest first; none from too few places."""
    if len(territory.panel) < ENOUGH_PLACES:
        return []
    found = (lesson(territory, *step, model, gather) for step in _decades(territory.years))
    return [one for one in found if np.count_nonzero(one.weight) >= ENOUGH_PLACES]


def learn(rule: Rule, taught: Sequence[Lesson], doubt: float = _DOUBT) -> Rule:
    """Move the weights from the shipped ones, as far as the lessons' size and clarity justify."""
    if not taught:
        return rule
    weights = fit_weights(rule, taught, doubt)[: len(rule.terms)]
    terms = {
        name: replace(term, weight=float(weight))
        for (name, term), weight in zip(rule.terms.items(), weights, strict=True)
    }
    return replace(rule, terms=terms)


def fit_weights(rule: Rule, taught: Sequence[Lesson], doubt: float | None) -> Floats:
    """The terms' weights of least absolute error, then a level for each lesson.

    A decade's level is its own, and is not carried into the next. With no `doubt`, the rule's
    present weights are not believed at all.
    """
    which = np.repeat(np.arange(len(taught)), [len(one.rows) for one in taught])
    terms = np.vstack([one.evidence.design(rule)[one.rows] for one in taught])
    design = np.hstack([terms, np.eye(len(taught))[which]])
    outcome = np.concatenate([one.outcome for one in taught])
    weight = np.concatenate([one.weight for one in taught])
    levels = np.zeros(len(taught))
    prior = np.array([*(term.weight for term in rule.terms.values()), *levels])
    spread = np.array([*(term.spread for term in rule.terms.values()), *levels])

    def solve(stiffness: Floats) -> Floats:
        pull = weight
        for _ in range(_ITERATIONS):
            weighted = design.T * pull
            normal = weighted @ design + np.diag(stiffness)
            fitted = np.linalg.solve(normal, weighted @ outcome + stiffness * prior)
            error = design @ fitted - outcome
            pull = weight / np.maximum(np.abs(error), _SMALL_ERROR)
            if taught[0].percent_of_people:  # too many is a larger part of the count than too few
                pull *= np.exp(np.tanh(error * DECADE / 100))
        return np.asarray(fitted, dtype=np.float64)

    # A trace of stiffness settles terms that the table cannot tell apart.
    free = solve(np.full(len(prior), 1e-6))
    if doubt is None:
        return free
    noise = np.average(np.abs(design @ free - outcome), weights=weight)
    return solve(max(noise, _SMALL_ERROR) * (spread / doubt) ** 2)


def _decades(years: Years) -> Iterator[tuple[int, int]]:
    """Pairs of censuses about a decade apart, each with an earlier one to show a pace."""
    target = len(years) - 1
    for _ in range(_DECADES_REMEMBERED):
        if target < 2 or years[target] - years[0] < _SHORTEST_LESSON:
            return
        base = 1 + int(np.abs(years[target] - years[1:target] - DECADE).argmin())
        yield base, target
        target = base
