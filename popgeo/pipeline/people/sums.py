"""Committees and the study as weighted sums of places."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from popgeo.growth.shares.regions import quotient
from popgeo.growth.uncertainty.intervals import Bounds
from popgeo.model.arrays import Floats, Mask, Objects, Population
from popgeo.model.trajectories import SERVED, Paths, is_split, served

STUDY = "study"
People = Mapping[str, Population]  # by situation
Addition = Callable[[Floats, Population], Population]  # of weights and people


@dataclass(frozen=True)
class Sums:
    """Weights are sums × places: one for the rural (or unsplit) people, one for the urban."""

    level: str
    ids: Objects
    names: Objects
    weights: Floats
    urban_weights: Floats

    @classmethod
    def of_study(cls, title: str, places: int) -> "Sums":
        everyone = np.ones((1, places))
        return cls(STUDY, np.array([STUDY], object), np.array([title], object), everyone, everyone)

    @classmethod
    def of_committees(cls, membership: pd.DataFrame, place_ids: Objects) -> "Sums":
        committee, names = pd.factorize(membership["committee"])
        place = pd.Index(place_ids).get_indexer(pd.Index(membership["id"]))
        weights = np.zeros((2, len(names), len(place_ids)))
        weights[:, committee, place] = membership[["share", "urban_share"]].to_numpy(np.float64).T
        ids = np.asarray(names, dtype=object)
        return cls("committee", ids, ids, weights[0], weights[1])

    def of(self, places: Paths, bounds: Bounds = ({}, {})) -> Paths:
        """The sums of these places' paths. Bounds do not add up, so theirs must be given."""
        people = self.by_situation(places.population)
        past = places.past
        whole_members = np.array_equal(self.weights, self.urban_weights)
        return replace(
            places,
            level=self.level,
            ids=self.ids,
            names=self.names,
            population=people,
            low=self._within_members(bounds[0], people, places, places.low),
            high=self._within_members(bounds[1], people, places, places.high),
            past=weighted_sum(self.weights, past) if past is not None and whole_members else None,
            past_years=places.past_years if whole_members else None,
        )

    def by_situation(self, people: People, add: Addition | None = None) -> dict[str, Population]:
        add = add or weighted_sum
        if "urban" not in people:
            return {"total": add(self.weights, people["total"])}
        town = np.nan_to_num(people["urban"])
        sums = {
            "total": add(self.urban_weights, town) + add(self.weights, people["total"] - town),
            "urban": add(self.urban_weights, people["urban"]),
            "rural": add(self.weights, people["rural"]),
        }
        split = is_split(people)
        if split.any() and not split.all():
            sums[SERVED] = add(self.served_weights(split), served(people))
        return sums

    def _within_members(
        self, bound: People, people: People, places: Paths, of_places: People
    ) -> dict[str, Population]:
        """No sum reaches further than all its members at once, and a sum of one is that place."""
        if not bound:
            return {}
        reach = {name: of_places[name] - places.population[name] for name in bound}
        urban = np.nan_to_num(quotient(places.served, places.total, 0)[:, 0]) * places.is_split
        weights = {"urban": self.urban_weights, "rural": self.weights}
        weights["total"] = self.weights + (self.urban_weights - self.weights) * urban
        own = {name: side - people[name] for name, side in bound.items()}
        if SERVED in people:
            own[SERVED], weights[SERVED] = own["total"], self.served_weights(places.is_split)
            reach[SERVED] = served(places.population, of_places) - places.served
        within = {}
        for name, distance in own.items():
            most = weighted_sum(weights[name], reach[name])
            alone = np.count_nonzero(weights[name], axis=1)[:, None] == 1
            within[name] = people[name] + np.where(
                alone | (abs(most) < abs(distance)), most, distance
            )
        return within

    def served_weights(self, split: Mask) -> Floats:
        return np.where(split, self.urban_weights, self.weights)


def weighted_sum(weights: Floats, people: Population) -> Population:
    """A sum is unknown wherever one of its own members is."""
    unknown = np.isnan(people)
    if not unknown.any():
        return weights @ people
    sums = weights @ np.where(unknown, 0, people)
    return np.where(weights @ unknown > 0, np.nan, sums)
