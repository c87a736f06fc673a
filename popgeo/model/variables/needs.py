"""What the people will need."""

from popgeo.language.text import Text
from popgeo.model.variables.kinds import TableKind, Variable, people


def _flow(name: str, label: Text) -> Variable:
    return Variable(name, label, "L/s", ",.2f", adds=True)


VARIABLES = (
    people("design_population", Text("Design population")),
    _flow("water_mean", Text("Water, mean")),
    _flow("water_peak_day", Text("Water, peak day")),
    _flow("water_peak_hour", Text("Water, peak hour")),
    _flow("sewage_mean", Text("Sewage, mean")),
    _flow("sewage_minimum", Text("Sewage, minimum")),
    _flow("sewage_peak_start", Text("Sewage, peak at the start of the plan")),
    _flow("sewage_peak_end", Text("Sewage, peak at the end of the plan")),
)

TABLES = (
    TableKind(
        "flows",
        Text("Design flows"),
        "level id scenario year population water_mean water_peak_day water_peak_hour sewage_mean "
        "sewage_minimum sewage_peak_start sewage_peak_end",
        (people("population", Text("Design population")),),
    ),
    # What each row of the flows rests on.
    TableKind(
        "design",
        Text("Design population"),
        "level id name scenario year projected design_population street_m",
    ),
)
