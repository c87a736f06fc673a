"""The pace at which household size fell from 2010 to 2022."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from popgeo.model.arrays import Floats
from popgeo.model.variables.needs import SIZE_FLOOR
from popgeo.needs.households import SizeModel, project_sizes
from scripts.needs.counts import Counts


def size_in_2022(counts: Counts, model: SizeModel) -> Floats:
    return project_sizes(counts.sizes[:, 1:2], np.array([2010]), np.array([2022]), model)[:, 0]


def derive_sizes(counts: Counts) -> SizeModel:
    def misses(values: Floats) -> Floats:
        return np.log(size_in_2022(counts, SizeModel(*values, 0, 0)) / counts.sizes[:, 2])

    # A prison can double a small town's people per household, so large misses count for less.
    pace, slope = least_squares(misses, [0.04, 0], loss="soft_l1", f_scale=0.03).x
    expected = size_in_2022(counts, SizeModel(pace, slope, 0, 0))
    errors = pd.Series(np.log((expected - SIZE_FLOOR) / (counts.sizes[:, 2] - SIZE_FLOOR)) / 12)
    of_state = errors.groupby(counts.states).transform("median")
    shared, whole = of_state.abs().quantile(0.8), errors.abs().quantile(0.8)
    return SizeModel(float(pace), float(slope), shared, float(np.sqrt(whole**2 - shared**2)))
