"""What `auto` knows of each place at one census: its own lead, and that of those around it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from popgeo.growth.auto.adjacency import Adjacency, sum_by
from popgeo.growth.auto.model import DECADE, Calendar, Fading, Model, Rule, Term, accumulated
from popgeo.growth.auto.pace import Pace, latest, log_people, pick, softened, urban_share
from popgeo.growth.boundaries import Changes
from popgeo.growth.forecast import Settings
from popgeo.growth.panel import Panel
from popgeo.growth.shares.regions import quotient
from popgeo.model.arrays import Floats, Integers, Years

GROWTH_LIMIT = 3.0  # % a year: beyond this lead, more says less and less of the next decade
_URBANISING_LIMIT = 5.0
_SIZE_LIMIT = 1.5  # in logarithms, from the table's median
_CROWDED = 8.0  # people/ha over a whole municipality: from here on, it is short of land
_HALF_URBAN = 0.6  # near the typical municipality's share
_SHARE_MARGIN = 0.005  # keeps the logit of a wholly urban or rural place finite
_PLACES_FOR_A_REGION = 5  # with this many others, a region's mean is half believed
# For places that are not Brazilian municipalities: about half of a lead lasts. These round weights
# did well on tables of several countries, and a large table moves them.
ELSEWHERE = Rule(
    offset=0,
    terms={
        "gain": Term(weight=0.4, mean=0, spread=1, stand_in=0),
        "loss": Term(weight=0.37, mean=0, spread=1, stand_in=0),
        "surroundings": Term(weight=0.3, mean=0, spread=0.6, stand_in=0.3),
        "earlier": Term(weight=0.12, mean=0, spread=1.4, stand_in=0.65),
        "lately": Term(weight=0.2, mean=0, spread=0.6, stand_in=0),
        "size": Term(weight=0, mean=0, spread=0.7, stand_in=0),
        "gain_if_large": Term(weight=0, mean=0, spread=0.7, stand_in=0),
    },
)


@dataclass(frozen=True)
class Territory:
    """A table of places, with how they lie to one another."""

    panel: Panel
    years: Years  # on the calendar
    adjacency: Adjacency
    region: Integers
    changes: Changes
    area_ha: Floats | None  # None: the places are not Brazilian municipalities

    @classmethod
    def of(cls, panel: Panel, settings: Settings, calendar: Calendar) -> Self:
        adjacency = Adjacency.among(panel.ids, settings.neighbours)
        regions = panel.states
        if settings.regions is not None:
            named = settings.regions.reindex(panel.ids).to_numpy(object, na_value="")
            regions = np.where(named == "", regions, named)
        years = panel.years + calendar.offset(panel.years)
        areas = settings.municipalities
        area_ha = None if areas is None else np.asarray(areas.reindex(panel.ids), np.float64)
        region = pd.factorize(regions)[0]
        return cls(panel, years, adjacency, region, Changes.of(panel, adjacency), area_ha)

    @property
    def is_municipal(self) -> bool:
        return self.area_ha is not None

    @cached_property
    def log_total(self) -> Floats:
        return log_people(self.panel.total)

    @cached_property
    def share(self) -> Floats:
        return urban_share(self.panel.urban, self.panel.total)

    @cached_property
    def logit(self) -> Floats:
        return np.log((self.share + _SHARE_MARGIN) / (1 - self.share + _SHARE_MARGIN))

    def pace(self, signal: Floats, end: Integers, span: int = DECADE) -> Pace:
        return Pace.before(end, signal, self.years, self.changes.false_fall, span)

    def surroundings(
        self, lead: Floats, people: Floats, stand_in: float, of_state: Floats | float = 0.0
    ) -> Floats:
        """The mean lead of a place's neighbours, by their people, and of theirs.

        Those that the table lacks are presumed to lie between its region and itself.
        """
        known = np.isfinite(lead)
        counted = np.where(known, lead, 0)
        others = sum_by(self.region, known)[self.region] - known
        their_lead = sum_by(self.region, counted)[self.region] - counted
        region = (their_lead + _PLACES_FOR_A_REGION * of_state) / (others + _PLACES_FOR_A_REGION)
        presumed = region + stand_in * np.where(known, lead - region, 0)
        beside, weight = self.adjacency.sum(known), np.where(known, people, 0)
        near = quotient(self.adjacency.sum(weight * counted), self.adjacency.sum(weight), 0)
        near = wide = (beside * near + presumed) / (beside + 1)
        neighbours = self.adjacency.sum(np.ones(len(lead)))
        for _ in range(2):
            wide = (self.adjacency.sum(wide) + presumed) / (neighbours + 1)
        return (near + wide) / 2


@dataclass(frozen=True)
class Evidence:
    """For one quantity (log people, or the logit of the urban share), as of one census."""

    signal: Floats  # places × censuses
    pace: Pace
    typical: Callable[[Floats], Floats]  # the typical place's rate, by year
    own: Floats  # the softened lead; that of the surroundings where the place has none
    terms: Mapping[str, Floats]  # NaN where unknown

    def design(self, rule: Rule) -> Floats:
        """Places × terms, each measured from its mean."""
        columns = []
        for name, term in rule.terms.items():
            centred = self.terms.get(name, np.nan * self.own) - term.mean
            columns.append(np.where(np.isnan(centred), term.stand_in * self.own, centred))
        return np.column_stack(columns)

    def lead(self, rule: Rule) -> Floats:
        """Each place's rate in the next decade, less the typical one."""
        weights = np.array([term.weight for term in rule.terms.values()])
        return np.asarray(rule.offset + self.design(rule) @ weights)


def growth_evidence(territory: Territory, census: int, model: Model) -> Evidence:
    signal, calendar = territory.log_total, model.calendar
    pace = territory.pace(signal, latest(territory.panel.total[:, : census + 1]))
    lead, typical = _lead(territory, pace, calendar.growth, 0.0)
    earlier, _ = _lead(territory, territory.pace(signal, pace.start), calendar.growth, 0.0)
    people, of_state = pick(territory.panel.total, pace.end), _of_state(territory, census, model)
    stand_in = _stand_in(model.growth if territory.is_municipal else ELSEWHERE)
    around = territory.surroundings(softened(lead, GROWTH_LIMIT), people, stand_in, of_state)
    lead = np.where(np.isnan(lead), around, lead)
    tempered = _tempered(lead)
    terms = {
        "gain": np.maximum(tempered, 0),
        "loss": np.minimum(tempered, 0),
        "surroundings": around,
        "earlier": softened(earlier, GROWTH_LIMIT),
    }
    if territory.area_ha is None:  # such a table may have counts between the decades
        lately, _ = _lead(territory, territory.pace(signal, pace.end, DECADE // 2), typical, 0.0)
        terms["lately"] = _tempered(lately) - tempered
        size = pick(signal, pace.end)
        size = softened(size - np.median(np.nan_to_num(size)), _SIZE_LIMIT)
        terms |= {"size": size, "gain_if_large": size * terms["gain"]}
    else:
        share = pick(territory.share, pace.end)
        urbanising = territory.pace(territory.logit, pace.end)
        haste, _ = _lead(territory, urbanising, calendar.urbanisation, 0.0)
        terms |= {
            "urban_share": share,
            # A town keeps more of its own pace, and a rural place takes more from those around.
            "own_if_urban": tempered * (share - _HALF_URBAN),
            "surroundings_if_urban": around * (share - _HALF_URBAN),
            "urbanising": share * (1 - share) * softened(haste, 2 * _URBANISING_LIMIT),
            "crowding": np.log(np.maximum(people / territory.area_ha / _CROWDED, 1)),
        }
    return Evidence(signal, pace, typical, softened(lead, GROWTH_LIMIT), terms)


def urban_evidence(territory: Territory, census: int, model: Model) -> Evidence:
    signal = territory.logit
    pace = territory.pace(signal, latest(signal[:, : census + 1]))
    lead, typical = _lead(
        territory, pace, model.calendar.urbanisation, model.decay, _URBANISING_LIMIT
    )
    lead = softened(lead, _URBANISING_LIMIT)
    around = territory.surroundings(lead, np.ones(len(lead)), _stand_in(model.urban))
    own = np.where(np.isnan(lead), around, lead)
    terms = {"own": own, "surroundings": around}
    if territory.is_municipal:
        terms["level"] = pick(signal, pace.end)
    return Evidence(signal, pace, typical, own, terms)


def _tempered(lead: Floats) -> Floats:
    """Unlike one that is softened, a boom never quite stops counting."""
    return np.asarray(GROWTH_LIMIT * np.arcsinh(lead / GROWTH_LIMIT))


def _lead(
    territory: Territory,
    pace: Pace,
    of_brazil: Callable[[Floats], Floats],
    decay: float,
    limit: float = GROWTH_LIMIT,
) -> tuple[Floats, Callable[[Floats], Floats]]:
    """Each place's lead, and the rate that it leads: Brazil's typical one, or else its table's."""
    years = territory.years
    if territory.is_municipal:
        span = np.maximum(years[pace.end] - years[pace.start], 1)
        typical = accumulated(of_brazil, years, years)[pace.start, pace.end] / span
        return pace.rate - typical, of_brazil
    known = np.isfinite(pace.rate)
    if not known.any():
        return pace.rate, Fading(0, years[-1], 0)
    median, year = (float(np.median(values[known])) for values in (pace.rate, pace.mid_year))
    return pace.rate - median, Fading(float(softened(np.array(median), limit)), year, decay)


def _of_state(territory: Territory, census: int, model: Model) -> Floats | float:
    """What each place's state is known to have done, even if the table has no more of it."""
    outlook = model.outlook
    if outlook is None or not territory.is_municipal or territory.years[census] != outlook.year:
        return 0.0
    row, names = pd.factorize(territory.panel.states)
    return np.array([outlook.of(name).past for name in names])[row]


def _stand_in(rule: Rule) -> float:
    return rule.terms["surroundings"].stand_in if rule.terms else 0.0
