"""The censuses that everything is derived from and measured on. None is later than 2010."""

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

LAST_CENSUS = 2010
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
    constant: Panel  # on the boundaries of 2010, from 1991
    microregions: "pd.Series[str]"
    settings: Settings
    country: Floats  # Brazil's people at each census

    @classmethod
    def read(cls, folder: Path) -> Self:
        def panel(name: str) -> Panel:
            table = pd.read_csv(folder / "census" / name, dtype={"code": str})
            return Panel.from_table(table[table["year"] <= LAST_CENSUS].assign(id=table["code"]))

        enumerated = panel("brazil_as_enumerated_1970_2010.csv")
        regions = pd.read_csv(folder / "census" / "regions.csv", dtype=str, index_col="code")
        return cls(
            enumerated,
            panel("brazil_1991_2010.csv"),
            regions["micro_code"],
            Settings(neighbours=mesh.neighbours()),
            np.nansum(enumerated.total, axis=0),
        )

    def until(self, year: int) -> Self:
        kept = self.enumerated.years <= year
        return replace(
            self,
            enumerated=self.enumerated.at(kept),
            constant=self.constant.at(self.constant.years <= year),
            country=self.country[kept],
        )

    def without(self, state: str) -> Self:
        enumerated, constant = (p.take(p.states != state) for p in (self.enumerated, self.constant))
        return replace(
            self,
            enumerated=enumerated,
            constant=constant,
            country=np.nansum(enumerated.total, axis=0),
        )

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

    def latest_trials(self) -> list[Trial]:
        """The last decade: on constant boundaries, then as enumerated, new places included."""
        base, exposed = int(self.enumerated.years[-2]), self.changes().exposed
        others = ~exposed[:, -2:].any(axis=1) & ~self.unchanged()
        enumerated = _trial(self.enumerated, base, others, False)
        if len(self.constant.years) < 3:
            return [enumerated]
        return [_trial(self.constant, base, np.ones(len(self.constant), bool), False), enumerated]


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
