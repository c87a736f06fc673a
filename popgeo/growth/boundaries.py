"""Places founded between censuses, and the false falls of those they were cut from."""

import numpy as np
import pandas as pd

from popgeo.arrays import Mask, Objects
from popgeo.growth.adjacency import Adjacency
from popgeo.growth.panel import Panel
from popgeo.text import Text


def founded(panel: Panel) -> Mask:
    """Places × censuses: the first count of a place that the table's first census lacks."""
    counted = np.isfinite(panel.total)
    first = counted & (counted.cumsum(axis=1) == 1)
    first[:, :1] = False
    return first


def false_falls(panel: Panel, neighbours: pd.DataFrame | None) -> Mask:
    """Places × censuses: counts that fell beside a newly founded place."""
    adjacency = Adjacency.among(panel.ids, neighbours)
    beside = np.column_stack([adjacency.sum(new) > 0 for new in founded(panel).T])
    return beside & (np.diff(panel.total, prepend=np.nan) < 0)


def boundary_flags(panel: Panel, neighbours: pd.DataFrame | None) -> Objects:
    flags = np.full(len(panel), "", dtype=object)
    for place, census in np.argwhere(founded(panel)):
        flags[place] = Text("First counted in {year}.", year=int(panel.years[census]))
    for place, census in np.argwhere(false_falls(panel, neighbours)):
        flags[place] = Text("Probably lost territory by {year}.", year=int(panel.years[census]))
    return flags
