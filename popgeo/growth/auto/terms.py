"""What `auto` knows of each place at one census: its own lead, and that of those around it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from popgeo.growth.auto.adjacency import Adjacency, sum_by
from popgeo.growth.auto.model import Calendar, Model, Rule
from popgeo.growth.auto.pace import Pace, latest, log_people, pick, softened, urban_share
from popgeo.growth.boundaries import Changes
from popgeo.growth.forecast import Settings
from popgeo.growth.panel import Panel
from popgeo.model.arrays import Floats, Integers, Years

GROWTH_LIMIT = 3.0  # % a year: beyond this lead, more says less and less of the next decade
_URBANISING_LIMIT = 5.0
_TOWN = 10_000  # people: sizes are measured from here
_SHARE_MARGIN = 0.005  # keeps the logit of a wholly urban or rural place finite
_PLACES_FOR_A_REGION = 5  # with this many others, a region's mean is half believed


@dataclass(frozen=True)
class Territory:
    """A table of places, with how they lie to one another."""

    panel: Panel
    years: Years  # on the calendar
    adjacency: Adjacency
    region: Integers
    changes: Changes

    @classmethod
    def of(cls, panel: Panel, settings: Settings, calendar: Calendar) -> Self:
        adjacency = Adjacency.among(panel.ids, settings.neighbours)
        regions = panel.states
        if settings.regions is not None:
            named = settings.regions.reindex(panel.ids).to_numpy(object, na_value="")
            regions = np.where(named == "", regions, named)
        years = panel.years + calendar.offset(panel.years)
        return cls(panel, years, adjacency, pd.factorize(regions)[0], Changes.of(panel, adjacency))

    @cached_property
    def log_total(self) -> Floats:
        return log_people(self.panel.total)

    @cached_property
    def share(self) -> Floats:
        return urban_share(self.panel.urban, self.panel.total)

    @cached_property
    def logit(self) -> Floats:
        return np.log((self.share + _SHARE_MARGIN) / (1 - self.share + _SHARE_MARGIN))

    def pace(self, signal: Floats, end: Integers) -> Pace:
        return Pace.before(end, signal, self.years, self.changes.false_fall)

    def surroundings(self, lead: Floats, stand_in: float) -> Floats:
        """The mean lead of a place's neighbours and of theirs, resting on its region's."""
        known, lead = np.isfinite(lead), np.nan_to_num(lead)
        others = sum_by(self.region, known)[self.region] - known
        their_lead = sum_by(self.region, lead)[self.region] - lead
        presumed = _PLACES_FOR_A_REGION * stand_in * lead
        region = (their_lead + presumed) / (others + _PLACES_FOR_A_REGION)
        near = wide = (self.adjacency.sum(lead) + region) / (self.adjacency.sum(known) + 1)
        neighbours = self.adjacency.sum(np.ones(len(lead)))
        for _ in range(2):
            wide = (self.adjacency.sum(wide) + region) / (neighbours + 1)
        return (near + wide) / 2


@dataclass(frozen=True)
class Evidence:
    """For one quantity (log people, or the logit of the urban share), as of one census."""

    signal: Floats  # places × censuses
    pace: Pace
    typical: Callable[[Floats], Floats]  # the typical place's rate, by year
    surprise: float  # how far the table's own typical place was from that
    own: Floats  # the softened lead; that of the surroundings where the place has none
    terms: Mapping[str, Floats]  # NaN where unknown

    def design(self, rule: Rule) -> Floats:
        """Places × terms, each measured from its mean."""
        columns = []
        for name, term in rule.terms.items():
            centred = self.terms[name] - term.mean
            columns.append(np.where(np.isnan(centred), term.stand_in * self.own, centred))
        return np.column_stack(columns)

    def lead(self, rule: Rule) -> Floats:
        """Each place's rate in the next decade, less the typical one."""
        weights = np.array([term.weight for term in rule.terms.values()])
        return np.asarray(rule.shared * self.surprise + rule.offset + self.design(rule) @ weights)


def growth_evidence(territory: Territory, census: int, model: Model) -> Evidence:
    signal, calendar = territory.log_total, model.calendar
    pace = territory.pace(signal, latest(territory.panel.total[:, : census + 1]))
    lead, surprise = _lead(pace, calendar.growth, census, calendar)
    around = territory.surroundings(softened(lead, GROWTH_LIMIT), _stand_in(model.growth))
    lead = np.where(np.isnan(lead), around, lead)
    # Unlike a fall, a boom never quite stops counting.
    tempered = GROWTH_LIMIT * np.arcsinh(lead / GROWTH_LIMIT)
    earlier = territory.pace(signal, pace.start)
    urbanising = territory.pace(territory.logit, pace.end)
    share = pick(territory.share, pace.end)
    haste = softened(urbanising.rate - calendar.urbanisation(pace.mid_year), 2 * _URBANISING_LIMIT)
    terms = {
        "gain": np.maximum(tempered, 0),
        "loss": np.minimum(tempered, 0),
        "surroundings": around,
        "earlier": softened(earlier.rate - calendar.growth(earlier.mid_year), GROWTH_LIMIT),
        "urbanising": share * (1 - share) * haste,
        "size": softened(pick(signal, pace.end) - np.log(_TOWN), 1),
    }
    return Evidence(signal, pace, calendar.growth, surprise, softened(lead, GROWTH_LIMIT), terms)


def urban_evidence(territory: Territory, census: int, model: Model) -> Evidence:
    signal, calendar = territory.logit, model.calendar
    pace = territory.pace(signal, latest(signal[:, : census + 1]))
    lead, surprise = _lead(pace, calendar.urbanisation, census, calendar)
    lead = softened(lead, _URBANISING_LIMIT)
    around = territory.surroundings(lead, _stand_in(model.urban))
    own = np.where(np.isnan(lead), around, lead)
    terms = {"own": own, "surroundings": around, "level": pick(signal, pace.end)}
    return Evidence(signal, pace, calendar.urbanisation, surprise, own, terms)


def _lead(
    pace: Pace, typical: Callable[[Floats], Floats], census: int, calendar: Calendar
) -> tuple[Floats, float]:
    """A table speaks for the country's typical place in the measure that it covers the country."""
    lead = pace.rate - typical(pace.mid_year)
    current = lead[np.isfinite(lead) & (pace.end == census)]
    covered = min(1.0, len(current) / calendar.municipalities)
    surprise = covered * float(np.median(current)) if len(current) else 0.0
    return lead - surprise, surprise


def _stand_in(rule: Rule) -> float:
    return rule.terms["surroundings"].stand_in if rule.terms else 0.0
