"""A given saturation population, as a limit on paths that were not fitted to it."""

import numpy as np
import pandas as pd

from popgeo.growth.curves.forms import Form
from popgeo.growth.curves.points import declining
from popgeo.growth.forecast import Settings
from popgeo.growth.history import Point
from popgeo.growth.notes import Note, noted
from popgeo.growth.panel import Panel
from popgeo.model.arrays import Floats, Integers, Population, Years


def given_saturation(panel: Panel, settings: Settings) -> Floats:
    """Each place's Ps, or NaN."""
    if isinstance(settings.saturation, pd.Series):
        return np.asarray(settings.saturation.reindex(panel.ids), dtype=np.float64)
    return np.full(
        len(panel), np.nan if settings.saturation is None else settings.saturation, float
    )


def held(people: Population, years: Years, saturation: Floats) -> tuple[Population, Integers]:
    """Stop each path at its Ps, or lead it down there if it starts above."""
    start = Point(np.full(len(people), float(years[0])), people[:, 0])
    over = start.people > saturation
    decline = declining(Form.LOGISTIC, start, np.zeros(len(people)), saturation).at(years)
    ceiling = np.where(over[:, None], decline, saturation[:, None])
    stopped = people > ceiling
    notes = noted(over, Note.OVER_SATURATION) | noted(stopped.any(axis=1) & ~over, Note.FULL)
    return np.where(stopped, ceiling, people), notes
