"""How hard each place is to forecast, from its size, past growth and urban share."""

from collections.abc import Mapping

import numpy as np

from popgeo.growth.auto.model import Calendar
from popgeo.growth.auto.pace import Pace, latest, log_people, pick, softened, urban_share
from popgeo.growth.auto.terms import GROWTH_LIMIT
from popgeo.growth.panel import Panel
from popgeo.model.arrays import Floats, Mask

# People. Too few municipalities are smaller for the fitted curve to mean anything there, and it
# would make a hamlet surer than a city. A larger city is no surer, as it is no easier to count.
_SMALLEST = {"total": 2_500, "urban": 100, "rural": 100}
_MIDDLING, _LARGEST = 10_000, 100_000


def traits(panel: Panel, calendar: Calendar, false_fall: Mask) -> dict[str, Floats]:
    """What holds for all of a place's people. One that just lost territory has no known past."""
    offset, last = calendar.offset(panel.years), latest(panel.total)
    pace = Pace.before(last, log_people(panel.total), panel.years + offset, false_fall)
    lead = softened(np.nan_to_num(pace.rate - calendar.growth(pace.mid_year)), 2 * GROWTH_LIMIT)
    share = urban_share(pick(panel.urban, last), pick(panel.total, last))
    return {
        "gain": np.maximum(lead, 0),
        "loss": np.maximum(-lead, 0),
        "no_past": np.isnan(pace.rate).astype(np.float64),
        "urban_share": np.nan_to_num(share - 0.5),
    }


def with_size(shared: Mapping[str, Floats], people: Floats, situation: str) -> dict[str, Floats]:
    size = np.log(np.clip(people, _SMALLEST[situation], _LARGEST) / _MIDDLING)
    return {**shared, "size": size, "size_squared": size**2}


def error_scale(of_places: Mapping[str, Floats], weights: Mapping[str, float]) -> Floats:
    """Near 1 for an ordinary place."""
    return np.asarray(np.exp(sum(weights[name] * of_places[name] for name in weights)))
