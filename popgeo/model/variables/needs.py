"""What the people will need."""

from popgeo.language.text import Text
from popgeo.model.variables.kinds import PEOPLE, Mapped, TableKind, Variable, people, year

AGE_GROUPS = {"children": 0, "working_age": 15, "elderly": 60}  # the youngest age of each
SIZE_FLOOR = 2.0  # people per household, assumed; the least that we have seen in 2022 is 2.3
# What each kind of works must carry.
DEMANDS = {"water": "water_peak_day", "sewage": "sewage_mean", "storage": "storage_m3"}


def _flow(name: str, label: Text) -> Variable:
    return Variable(name, label, "L/s", ",.2f", adds=True)


def _homes(name: str, label: Text, mapped: Mapped | None = None, *, adds: bool = True) -> Variable:
    return Variable(name, label, "", PEOPLE, adds, mapped)


def _share(name: str, label: Text, mapped: Mapped | None = None) -> Variable:
    return Variable(name, label, "%", ",.1f", mapped=mapped)


VARIABLES = (
    _homes("households", Text("Households"), Mapped("oranges")),
    Variable("household_size", Text("People per household"), "", ",.2f", mapped=Mapped("blues")),
    _homes("occasional", Text("Holiday homes")),
    _homes("vacant", Text("Vacant homes")),
    year("from_year", Text("From")),
    _homes("new_homes", Text("New homes needed")),
    _homes("new_homes_a_year", Text("New homes a year"), adds=False),
    _homes("dwellings", Text("Dwellings that fit")),
    people("saturation_at_horizon", Text("Ps at the horizon's household size")),
    Variable("age", Text("Age group, from"), Text("years"), PEOPLE),
    Variable("sex", Text("Sex")),
    people("male", Text("Men")),
    people("female", Text("Women")),
    people("children", Text("Aged 0 to 14")),
    people("working_age", Text("Aged 15 to 59")),
    people("elderly", Text("Aged 60 and over")),
    _share("children_percent", Text("Share aged 0 to 14"), Mapped("greens")),
    _share("working_age_percent", Text("Share aged 15 to 59"), Mapped("blues")),
    _share("elderly_percent", Text("Share aged 60 and over"), Mapped("purples")),
    people("design_population", Text("Design population")),
    Variable("per_capita", Text("Use"), Text("L per person per day"), ",.1f"),
    Variable("losses", Text("Losses"), "", ".2%"),
    Variable("water_coverage", Text("Water coverage"), "", ".2%"),
    Variable("sewer_coverage", Text("Sewer coverage"), "", ".2%"),
    Variable("network_km", Text("Sewer network"), "km", ",.1f", adds=True),
    _flow("water_mean", Text("Water, mean")),
    _flow("water_peak_day", Text("Water, peak day")),
    _flow("water_peak_hour", Text("Water, peak hour")),
    _flow("sewage_mean", Text("Sewage, mean")),
    _flow("sewage_minimum", Text("Sewage, minimum")),
    _flow("sewage_peak_start", Text("Sewage, peak at the start of the plan")),
    _flow("sewage_peak_end", Text("Sewage, peak at the end of the plan")),
    people("floating", Text("Floating population")),
    people("served_water", Text("Served by water")),
    people("served_sewer", Text("Served by sewers")),
    Variable("storage_m3", Text("Storage"), "m³", ",.1f", adds=True),
    _flow("rural_water", Text("Rural water")),
    _flow("water_surplus", Text("Water surplus")),
    _flow("sewage_surplus", Text("Sewage surplus")),
    Variable("storage_surplus", Text("Storage surplus"), "m³", ",.1f", adds=True),
    year("water_runs_out", Text("First year short of water")),
    year("sewage_runs_out", Text("First year short of sewage works")),
    year("storage_runs_out", Text("First year short of storage")),
)

TABLES = (
    TableKind(
        "households",
        Text("Households"),
        "level id name scenario year households household_size low high",
        (
            _homes("low", Text("80% interval, low"), adds=False),
            _homes("high", Text("80% interval, high"), adds=False),
        ),
    ),
    TableKind(
        "household_counts",
        Text("Homes counted"),
        "level id name year households household_size occasional vacant",
    ),
    TableKind(
        "new_homes",
        Text("New homes needed"),
        "level id name scenario from_year year new_homes new_homes_a_year",
    ),
    # Of each sector. Ps is as the zoning gives it, and again with the horizon's household size.
    TableKind(
        "dwelling_capacity",
        Text("Capacity in dwellings"),
        "scenario id name dwellings saturation household_size saturation_at_horizon",
    ),
    TableKind("ages", Text("Ages and sex"), "level id scenario year age male female"),
    TableKind(
        "age_groups",
        Text("Broad age groups"),
        "level id name scenario year children working_age elderly children_percent "
        "working_age_percent elderly_percent",
    ),
    TableKind(
        "flows",
        Text("Design flows"),
        "level id scenario year population water_mean water_peak_day water_peak_hour sewage_mean "
        "sewage_minimum sewage_peak_start sewage_peak_end floating served_water served_sewer "
        "storage_m3 rural_water",
        (people("population", Text("Design population")),),
    ),
    # What each row of the flows rests on.
    TableKind(
        "design",
        Text("Design population"),
        "level id name scenario year projected design_population street_m per_capita? losses? "
        "water_coverage? sewer_coverage? network_km?",
    ),
    # What is built less what the whole study needs, in every year of the plan.
    TableKind(
        "balance",
        Text("Surplus of what is built"),
        "scenario year water_surplus? sewage_surplus? storage_surplus?",
    ),
    TableKind(
        "shortfalls",
        Text("When what is built runs out"),
        "scenario water_runs_out? sewage_runs_out? storage_runs_out?",
    ),
)
