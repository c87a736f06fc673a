"""Which places of a panel touch which."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from popgeo.model.arrays import Floats, Integers, Mask, Objects


@dataclass(frozen=True)
class Adjacency:
    """Pairs of row numbers, each both ways."""

    place: Integers
    neighbour: Integers
    size: int

    @classmethod
    def among(cls, ids: Objects, neighbours: pd.DataFrame | None) -> Self:
        if neighbours is None or len(ids) < 2:
            return cls(np.empty(0, np.int64), np.empty(0, np.int64), len(ids))
        rows = pd.Index(ids, dtype=object)
        place, neighbour = (
            rows.get_indexer(pd.Index(neighbours[column].to_numpy(object), dtype=object))
            for column in ("id", "neighbour")
        )
        return cls(place, neighbour, len(ids)).where((place >= 0) & (neighbour >= 0))

    def where(self, pairs: Mask) -> Self:
        return type(self)(self.place[pairs], self.neighbour[pairs], self.size)

    def sum(self, values: Floats | Mask) -> Floats:
        """For each place, the sum over its neighbours."""
        return sum_by(self.place, values[self.neighbour], self.size)


def sum_by(group: Integers, values: Floats | Mask, groups: int = 0) -> Floats:
    return np.bincount(group, values, groups).astype(np.float64)
