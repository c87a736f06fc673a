"""The municipal counts of households and ages that the coefficients rest on."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd

from popgeo.model.arrays import Floats, Integers, Mask
from popgeo.needs.ages import GROUPS, Counted

CENSUSES = (2000, 2010, 2022)
# They lost territory between 2010 and 2022.
_DIVIDED = [1506807, 4209409, 4207007, 4302105, 5000203, 5003256, 5002951]


@dataclass(frozen=True)
class Counts:
    """The municipalities counted in both 2010 and 2022. Arrays have a column for each census."""

    codes: Integers
    states: np.ndarray
    people: Floats
    households: Floats  # NaN in 2000
    ages: Floats  # places × censuses × sexes × groups; NaN in 2000 where boundaries changed

    @classmethod
    def read(cls, folder: Path) -> Self:
        def table(name: str) -> pd.DataFrame:
            return pd.read_csv(folder / "census" / f"{name}.csv", index_col=["code", "year"])

        census, homes, ages = table("brazil_1991_2022"), table("households"), table("ages")
        codes = homes["households"].unstack().dropna().index.difference(_DIVIDED)
        rows = pd.MultiIndex.from_product([codes, CENSUSES])
        wide = ages.set_index("age", append=True)[["male", "female"]].unstack().reindex(rows)
        shape = (len(codes), len(CENSUSES))
        return cls(
            codes.to_numpy(),
            census["uf"].groupby("code").first()[codes].to_numpy(str),
            census["total"].reindex(rows).to_numpy(float).reshape(shape),
            homes["households"].reindex(rows).to_numpy(float).reshape(shape),
            wide.to_numpy(float).reshape(*shape, 2, len(GROUPS)),
        )

    def take(self, rows: Mask) -> Self:
        return type(self)(*(values[rows] for values in vars(self).values()))

    @property
    def sizes(self) -> Floats:
        return self.people / self.households

    @property
    def has_2000(self) -> Mask:
        return np.asarray(~np.isnan(self.ages[:, 0, 0, 0]))

    def counted(self, year: int, *, with_past: bool = True) -> Counted:
        at = CENSUSES.index(year)
        earlier = self.ages[:, at - 1] * (1 if with_past else np.nan)
        return Counted(year, self.ages[:, at], earlier, np.full(len(earlier), CENSUSES[at - 1]))


def state_structures(folder: Path, states: list[str]) -> Floats:
    """IBGE's projection of 2024: states × years from 2000 × sexes × groups."""
    table = pd.read_csv(folder / "census" / "state_projections_2024_ages.csv")
    table = table[table["uf"].isin(states)].assign(age=lambda rows: rows["age"].clip(upper=80))
    wide = table.groupby(["uf", "year", "age"])[["male", "female"]].sum().unstack().loc[states]
    return wide.to_numpy(float).reshape(len(states), -1, 2, len(GROUPS))
