"""The censuses that everything is derived from and measured on, and IBGE's projection."""

import os
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from popgeo.growth.auto.adjacency import Adjacency
from popgeo.growth.boundaries import Changes
from popgeo.growth.forecast import Settings
from popgeo.growth.panel import Panel
from popgeo.model.arrays import Floats, Mask
from popgeo.read.places import mesh

REVISION = 2024  # of IBGE's projections
_REVISED_AFTER = 2022  # the last census that it had seen
# They gave territory to the five municipalities of 2013, so their counts of 2022 are not scored.
_LOST_TERRITORY = ("1506807", "4207007", "4209409", "4302105", "5000203", "5002951", "5003256")
_SAME_COUNT = 0.005  # two sources this close describe the same territory


@dataclass(frozen=True)
class Trial:
    """A table as it stood at one census, and what some of its places counted later."""

    past: Panel
    scored: Mask
    later: Panel  # the same places, in the later censuses
    unchanged_only: bool

    def observed(self, situation: str = "total") -> Floats:
        return np.asarray(getattr(self.later, situation)[self.scored])


@dataclass(frozen=True)
class Censuses:
    enumerated: Panel  # each census on its own boundaries, from 1970
    constant: Panel  # on the boundaries of 2010, from 1991; the census of 2022 on its own
    microregions: "pd.Series[str]"
    settings: Settings
    projection: pd.DataFrame | None  # states × years; None where it would give away the future

    @classmethod
    def read(cls, folder: Path) -> Self:
        def table(name: str) -> pd.DataFrame:
            return pd.read_csv(folder / "census" / name, dtype={"code": str, "micro_code": str})

        constant = table("brazil_1991_2022.csv")
        enumerated = table("brazil_as_enumerated_1970_2010.csv")
        later = constant[constant["year"] > enumerated["year"].max()]
        areas = mesh.municipalities().set_index("id")["area_ha"]
        projection = table(f"state_projections_{REVISION}.csv")
        return cls(
            Panel.from_table(pd.concat([enumerated, later]).rename(columns={"code": "id"})),
            Panel.from_table(constant.rename(columns={"code": "id"})),
            table("regions.csv").set_index("code")["micro_code"],
            Settings(neighbours=mesh.neighbours(), municipalities=areas, with_equations=False),
            projection.pivot_table("population", "uf", "year"),
        )

    @property
    def country(self) -> Floats:
        """The people at each census."""
        return np.asarray(np.nansum(self.enumerated.total, axis=0))

    def until(self, year: int) -> Self:
        """What was known at that census."""
        enumerated, constant = (p.at(p.years <= year) for p in (self.enumerated, self.constant))
        projection = self.projection if year >= _REVISED_AFTER else None
        return replace(self, enumerated=enumerated, constant=constant, projection=projection)

    def without(self, state: str) -> Self:
        enumerated, constant = (p.take(p.states != state) for p in (self.enumerated, self.constant))
        projection = None if self.projection is None else self.projection.drop(state)
        return replace(self, enumerated=enumerated, constant=constant, projection=projection)

    def changes(self) -> Changes:
        panel = self.enumerated
        return Changes.of(panel, Adjacency.among(panel.ids, self.settings.neighbours))

    def unchanged(self) -> Mask:
        """Counted in 1970, never beside a new municipality, and the same in both tables."""
        panel = self.enumerated
        shared = np.isin(panel.years, self.constant.years)
        constant = pd.DataFrame(self.constant.total, self.constant.ids).reindex(panel.ids)
        same = np.abs(panel.total[:, shared] / constant.to_numpy() - 1) <= _SAME_COUNT
        undisturbed = ~self.changes().exposed.any(axis=1)
        return np.asarray(np.isfinite(panel.total).all(axis=1) & undisturbed & same.all(axis=1))

    def unchanged_trials(self) -> list[Trial]:
        """From each census that has one before it and one after."""
        unchanged = self.unchanged()
        bases = self.enumerated.years[1:-1]
        return [_trial(self.enumerated, int(base), unchanged, True) for base in bases]

    def constant_trials(self) -> list[Trial]:
        """Every municipality, from each census that has one before it and after; the last first."""
        panel = self.constant
        kept = ~np.isin(panel.ids, _LOST_TERRITORY) | (panel.years[-1] < _REVISED_AFTER)
        return [_trial(panel, int(base), kept, False) for base in panel.years[-2:0:-1]]

    def enumerated_trial(self) -> Trial:
        """The places that are in no other trial, on their own boundaries: some have no past.

        It starts in 2000 if it can, as hardly any municipality has been founded since.
        """
        years = self.enumerated.years
        base = min(int(years[-2]), 2000)
        exposed = self.changes().exposed[:, years >= base].any(axis=1)
        return _trial(self.enumerated, base, ~exposed & ~self.unchanged(), False)

    def trials(self) -> list[Trial]:
        return [*self.constant_trials(), self.enumerated_trial(), *self.unchanged_trials()]


def data_folder() -> Path:
    beside = Path(__file__).resolve().parents[3] / "shared" / "data"
    folder = Path(os.environ.get("POPGEO_DATA", beside))
    if not (folder / "census").is_dir():
        sys.exit(f"The census tables are not in {folder}. Set POPGEO_DATA to their folder.")
    return folder


def _trial(panel: Panel, base: int, scored: Mask, unchanged_only: bool) -> Trial:
    before = panel.years <= base
    existing = np.isfinite(panel.total[:, before]).any(axis=1)
    panel = panel.take(existing)
    later = replace(
        panel,
        years=panel.years[~before],
        total=panel.total[:, ~before],
        urban=panel.urban[:, ~before],
        rural=panel.rural[:, ~before],
    )
    return Trial(panel.at(before), scored[existing], later, unchanged_only)
