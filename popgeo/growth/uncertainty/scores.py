"""How close each method comes to yearly estimates (IPECE, Nota Técnica 74)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from popgeo.model.trajectories import Paths


def scores(by_method: Sequence[Paths], estimates: pd.DataFrame) -> pd.DataFrame:
    """EMP and EMPM of each method for the units of one level; the least EMPM is chosen.

    `estimates` has id, year and population. Only years after the last census count.
    """
    first = by_method[0]
    observed = (
        estimates.pivot(index="id", columns="year", values="population")
        .reindex(index=first.ids, columns=first.years[1:])
        .to_numpy(np.float64)
    )
    observed = np.where(observed > 0, observed, np.nan)
    scored = np.flatnonzero(np.isfinite(observed).any(axis=1))
    projected = np.stack([paths.total[scored, 1:] for paths in by_method], axis=1)
    percent_error = 100 * (projected / observed[scored, None] - 1)
    empm = np.nanmean(np.abs(percent_error), axis=2)
    chosen = np.arange(len(by_method)) == empm.argmin(axis=1)[:, None]
    return pd.DataFrame(
        {
            "level": first.level,
            "id": np.repeat(first.ids[scored], len(by_method)),
            "method": np.tile([paths.method for paths in by_method], len(scored)),
            "emp": np.nanmean(percent_error, axis=2).ravel(),
            "empm": empm.ravel(),
            "chosen": chosen.ravel(),
        }
    )
