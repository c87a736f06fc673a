"""Settings of [design] that are possible, and more likely typed in another unit."""

from collections.abc import Mapping

from popgeo.language.log import Log
from popgeo.language.text import Text
from popgeo.model.arrays import Floats
from popgeo.model.study import DesignSection
from popgeo.model.variables import column
from popgeo.model.variables.needs import DEMANDS
from popgeo.needs.flows import Served, in_years

_LITRES = (20, 600, Text("100 to 250 litres per person per day"))
# The least and the most that pass without a word, and what is usual.
_RANGES = {
    "per_capita": _LITRES,
    "rural_per_capita": _LITRES,
    "k1": (1, 4, Text("{value}", value=1.2)),
    "k2": (1, 6, Text("{value}", value=1.5)),
    "infiltration": (0.005, 3, Text("0.05 to 1 L/s per km")),
}
_MOST_METRES_A_PERSON = 100
_MOST_TIMES = 20  # between what is built and what is needed


def announce_odd_units(
    section: DesignSection, served: Served, flows: Mapping[str, Floats], log: Log
) -> None:
    """`served` and `flows` are of the whole study. A zero is always meant."""
    for name, (least, most, usual) in _RANGES.items():
        values = in_years(getattr(section, name), served.years)
        if len(odd := values[(values > 0) & ((values < least) | (values > most))]):
            log.warn(
                "[design] {key} is {value}, far from the usual {usual}. Check its unit.",
                key=name,
                value=odd[0],
                usual=usual,
            )
    km, people = in_years(section.network_km, served.years).max(), served.people.max()
    if 1000 * km > _MOST_METRES_A_PERSON * people:
        log.warn(
            "[design] network_km is {km:,.0f} km of sewer for {people:,.0f} people. If that is in "
            "metres, divide it by 1,000.",
            km=km,
            people=people,
        )
    for work, built in section.capacity or ():
        needed = flows[DEMANDS[work]].max()
        if built and not needed / _MOST_TIMES <= built <= needed * _MOST_TIMES:
            log.warn(
                "[design] capacity has {work} = {built}, where up to {needed:,.1f} {unit} is "
                "needed. Check that it is in {unit}.",
                work=work,
                built=built,
                needed=needed,
                unit=column(DEMANDS[work]).unit,
            )
