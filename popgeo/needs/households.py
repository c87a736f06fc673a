"""People per household, falling towards a floor, and the households that a population makes."""

from dataclasses import dataclass

import numpy as np

from popgeo.model.arrays import Floats, Population, Years
from popgeo.model.variables.needs import SIZE_FLOOR

# Brazil's municipal counts cover one period, so neither of the next two could be measured.
LASTING_LEAD = 0.25  # the part of a place's own departure from the usual pace that goes on
DOUBT_OF_THE_TIMES = 0.25  # the country's pace may be this much slower or faster, 80% of the time
_LEAST_EXCESS = 0.05
_CROWDED = 4.0  # people per household; up to here, the usual pace is level


@dataclass(frozen=True)
class SizeModel:
    """Each year, the excess of size over the floor shrinks at `pace`; less in crowded homes."""

    pace: float
    slope: float  # of the pace on ln(excess), above `_CROWDED`
    # Half the 80% interval of that pace: the part that a state shares, and a place's own.
    shared_doubt: float
    own_doubt: float

    def usual_pace(self, size: Floats) -> Floats:
        crowding = np.maximum(_log_excess(size) - np.log(_CROWDED - SIZE_FLOOR), 0)
        return np.asarray(self.pace + self.slope * crowding)

    def doubt(self, places: Floats) -> Floats:
        """Of the pace of a sum of so many equal places."""
        shared = np.hypot(self.shared_doubt, DOUBT_OF_THE_TIMES * self.pace)
        return np.asarray(np.hypot(shared, self.own_doubt / np.sqrt(places)))


def project_sizes(counted: Floats, censuses: Years, years: Years, model: SizeModel) -> Floats:
    """Units × years, from units × censuses with NaN where a unit was not counted.

    A size at or under the floor stays as it is.

    >>> halving = SizeModel(np.log(2) / 10, 0, 0, 0)
    >>> project_sizes(np.array([[3.0]]), np.array([2020]), np.array([2020, 2030, 2040]), halving)
    array([[3.  , 2.5 , 2.25]])
    """
    rows, columns = np.arange(len(counted)), np.where(np.isnan(counted), -1, range(len(censuses)))
    last = columns.max(axis=1)
    earlier = np.where(columns < last[:, None], columns, -1).max(axis=1)
    size, before = counted[rows, last], np.where(earlier < 0, np.nan, counted[rows, earlier])
    own_pace = (_log_excess(before) - _log_excess(size)) / np.maximum(
        censuses[last] - censuses[earlier], 1
    )
    lead = np.nan_to_num(own_pace - model.usual_pace(before)).clip(-model.pace, model.pace)
    pace = np.maximum(model.usual_pace(size) + LASTING_LEAD * lead, 0)
    excess = np.maximum(size - SIZE_FLOOR, 0)[:, None]
    elapsed = years - censuses[last][:, None]
    return np.asarray(size[:, None] + excess * np.expm1(-pace[:, None] * elapsed))


def household_bounds(
    households: Floats,
    people: tuple[Population, Population, Population],
    doubt: Floats,
) -> tuple[Floats, Floats]:
    """The 80% interval, from that of the people (low, central, high) and an independent doubt
    of the logarithm of the size's excess. NaN where the people have no interval."""
    low, central, high = people
    with np.errstate(divide="ignore", invalid="ignore"):
        excess = np.maximum(1 - SIZE_FLOOR * households / central, 0)  # as a part of the size
        down = np.hypot(np.log(low / central), np.log1p(excess * np.expm1(doubt)))
        up = np.hypot(np.log(high / central), np.log1p(excess * np.expm1(-doubt)))
        most = np.minimum(households * np.exp(up), high)
    nobody = (central == 0) & ~np.isnan(high)
    return np.where(nobody, 0, households * np.exp(-down)), np.where(
        nobody, high / SIZE_FLOOR, most
    )


def _log_excess(size: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(size - SIZE_FLOOR, _LEAST_EXCESS)))
