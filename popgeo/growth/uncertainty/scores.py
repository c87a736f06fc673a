"""How close each method comes to yearly estimates (IPECE, Nota Técnica 74)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from popgeo.growth.auto.coefficients import MODEL
from popgeo.growth.history import straight_line
from popgeo.model.arrays import Floats
from popgeo.model.trajectories import Paths

_WIDEST_GAP = 0.2  # more is a change of territory between two estimates, not an undercount


def scores(
    by_method: Sequence[Paths], estimates: pd.DataFrame, counts: Floats | None = None
) -> pd.DataFrame:
    """EMP and EMPM of each method for the units of one level; the least EMPM is chosen.

    `estimates` has id, year and population, of which the years after the last census are scored.
    Given each unit's count, they are first brought to its level.
    """
    first = by_method[0]
    observed = (
        estimates.pivot(index="id", columns="year", values="population")
        .reindex(index=first.ids, columns=first.years)
        .to_numpy(np.float64)
    )
    observed = np.where(observed > 0, observed, np.nan)
    gap = np.zeros(len(observed)) if counts is None else level_gap(observed, counts)
    observed = observed[:, 1:] / (1 + gap[:, None])
    scored = np.flatnonzero(np.isfinite(observed).any(axis=1))
    projected = np.stack([paths.total[scored, 1:] for paths in by_method], axis=1)
    percent_error = 100 * (projected / observed[scored, None] - 1)
    empm = np.nanmean(np.abs(percent_error), axis=2)
    # A tie goes to the first method, which is the adopted one, and not to rounding noise.
    chosen = np.arange(len(by_method)) == empm.round(6).argmin(axis=1)[:, None]
    return pd.DataFrame(
        {
            "level": first.level,
            "id": np.repeat(first.ids[scored], len(by_method)),
            "method": np.tile([paths.method for paths in by_method], len(scored)),
            "emp": np.nanmean(percent_error, axis=2).ravel(),
            "empm": empm.ravel(),
            "chosen": chosen.ravel(),
            "gap": np.repeat(100 * gap[scored], len(by_method)),
        }
    )


def level_gap(estimates: Floats, counts: Floats) -> Floats:
    """How far yearly estimates (from the census's year on) stand above the count, growth apart.

    Their own trend takes them back to the census. One alone has none, so it has Brazil's gap.

    >>> level_gap(np.array([[np.nan, np.nan, 110.0, 110.0]]), np.array([100.0])).round(3)
    array([0.1])
    """
    years, known = np.arange(estimates.shape[1], dtype=np.float64), np.isfinite(estimates)
    with np.errstate(all="ignore"):
        trend = np.exp(straight_line(years + 0 * estimates, np.log(estimates), known)[0])
        gap = np.where(known[:, 0], estimates[:, 0], trend) / counts - 1
    assert MODEL.outlook is not None
    return np.where(np.abs(gap) < _WIDEST_GAP, gap, MODEL.outlook.of("").undercount)
