"""Each published column: its label, its unit and how its numbers are shown."""

import re
from dataclasses import dataclass

from popgeo.language.text import Text
from popgeo.model.method_words import method_words

PEOPLE = ",.0f"
YEAR = ".0f"
PARAMETER = ",.6g"


@dataclass(frozen=True)
class Column:
    label: str
    unit: str = ""
    spec: str = ""  # as for `format`; empty for text

    @property
    def title(self) -> str:
        return (
            Text("{label} ({unit})", label=self.label, unit=self.unit) if self.unit else self.label
        )

    @property
    def is_whole(self) -> bool:
        """People, counts and years."""
        return self.spec in (PEOPLE, YEAR)


def _people(label: Text) -> Column:
    return Column(label, Text("people"), PEOPLE)


def _density(label: Text) -> Column:
    return Column(label, Text("people/ha"), ",.1f")


def _percent(label: Text) -> Column:
    return Column(label, "%", ",.2f")


def _flow(label: Text) -> Column:
    return Column(label, "L/s", ",.2f")


_COLUMNS = {
    "level": Column(Text("Level")),
    "id": Column(Text("Code")),
    "name": Column(Text("Name")),
    "uf": Column(Text("State")),
    "situation": Column(Text("Situation")),
    "scenario": Column(Text("Scenario")),
    "method": Column(Text("Method")),
    "year": Column(Text("Year"), "", YEAR),
    "population": _people(Text("Population")),
    "total": _people(Text("Total")),
    "urban": _people(Text("Urban")),
    "rural": _people(Text("Rural")),
    "low": _people(Text("80% interval, low")),
    "high": _people(Text("80% interval, high")),
    "bound": Column(Text("80% interval")),
    "why": Column(Text("Why this number")),
    "flag": Column(Text("Boundary change")),
    # Fits
    "used": Column(Text("Method used")),
    "saturation": _people(Text("Saturation population")),
    "sse": Column(Text("Sum of squared errors"), "", ",.1f"),
    "rmse": Column(Text("Root mean squared error"), Text("people"), ",.1f"),
    "r2": Column("R²", "", ".4f"),
    "inflection_year": Column(Text("Inflection year"), "", ".1f"),
    "equation": Column(Text("Equation")),
    "fit": Column(Text("Curve fit")),
    "t0": Column("t₀", "", YEAR),
    "p0": Column("P₀", "", PARAMETER),
    "note": Column(Text("Note")),
    "observed": _people(Text("Counted")),
    "fitted": Column(Text("Fitted"), "", PARAMETER),
    "residual": Column(Text("Residual"), "", PARAMETER),
    "standardised": Column(Text("Standardised residual"), "", ",.3f"),
    "normal_quantile": Column(Text("Normal quantile"), "", ",.3f"),
    "leverage": Column(Text("Leverage"), "", ",.3f"),
    "cooks_distance": Column(Text("Cook's distance"), "", ",.3f"),
    "similar_id": Column(Text("Code of the similar town")),
    "similar_name": Column(Text("Similar town")),
    "census_year": Column(Text("Census year"), "", YEAR),
    # Accuracy
    "emp": _percent(Text("Mean error, EMP")),
    "empm": _percent(Text("Mean absolute error, EMPM")),
    "chosen": Column(Text("Recommended")),
    "recommended": Column(Text("Recommended method")),
    "base_year": Column(Text("Base year"), "", YEAR),
    "target_year": Column(Text("Year held back"), "", YEAR),
    "places": Column(Text("Places"), "", PEOPLE),
    "size": Column(Text("Size"), Text("people")),
    "mape": _percent(Text("Mean absolute error, MAPE")),
    "medape": _percent(Text("Median absolute error")),
    "bias": _percent(Text("Bias")),
    "coverage": Column(Text("Within the 80% interval"), "%", ",.1f"),
    "projected": _people(Text("Projected")),
    "error_pct": _percent(Text("Error")),
    # Committees
    "committee": Column(Text("Basin committee")),
    "members": Column(Text("Members"), "", PEOPLE),
    "share": Column(Text("Share counted"), "", ".1%"),
    "urban_share": Column(Text("Share of the urban population counted"), "", ".1%"),
    "finding": Column(Text("Finding")),
    "by_polygons": Column(Text("By the polygons")),
    "by_list": Column(Text("By the list")),
    # Land
    "sector": Column(Text("Sector")),
    "class": Column(Text("Zoning class")),
    "preset": Column(Text("Land-use preset")),
    "item": Column(Text("Item")),
    "area_ha": Column(Text("Area"), "ha", ",.2f"),
    "habitable_ha": Column(Text("Habitable area"), "ha", ",.2f"),
    "density": _density(Text("Density")),
    "full_density": _density(Text("Density at full occupancy")),
    "occupancy": Column(Text("Part of the density reached"), "", ".0%"),
    "street_m": Column(Text("Street length"), "m", ",.1f"),
    "street_m_ha": Column(Text("Street per hectare"), "m/ha", ",.1f"),
    "present": _people(Text("Present population")),
    "remaining": _people(Text("Remaining capacity")),
    "over_saturation": Column(Text("Already over saturation")),
    "year_90": Column(Text("Year at 90% of Ps"), "", YEAR),
    "year_100": Column(Text("Year of saturation"), "", YEAR),
    "present_density": _density(Text("Present density")),
    "projected_density": _density(Text("Projected density")),
    "saturation_density": _density(Text("Density at saturation")),
    "typical": Column(Text("Typical of")),
    "saturation_difference": _people(Text("Difference in Ps")),
    "population_difference": _people(Text("Difference in population")),
    # Design
    "design_population": _people(Text("Design population")),
    "water_mean": _flow(Text("Water, mean")),
    "water_peak_day": _flow(Text("Water, peak day")),
    "water_peak_hour": _flow(Text("Water, peak hour")),
    "sewage_mean": _flow(Text("Sewage, mean")),
    "sewage_minimum": _flow(Text("Sewage, minimum")),
    "sewage_peak_start": _flow(Text("Sewage, peak at the start of the plan")),
    "sewage_peak_end": _flow(Text("Sewage, peak at the end of the plan")),
}
_IN_ONE_TABLE = {
    ("places", "saturation"): _people(Text("Ps of the curve, urban if split")),
    ("flows", "population"): _COLUMNS["design_population"],
    ("comparison", "year"): Column(Text("Shifted year"), "", ".1f"),
    ("estimates", "population"): _people(Text("Estimate")),
}


def column(name: str, table: str | None = None) -> Column:
    """Any other name, such as a curve's parameter, is its own label.

    >>> column("area_ha").title, column("pop_2030").label, column("Kg").title
    ('Area (ha)', 'Population in 2030', 'Kg')
    """
    if year := re.fullmatch(r"pop_(\d+)", name):
        return _people(Text("Population in {year}", year=int(year[1])))
    if (method := name.removeprefix("error_pct_")) != name:
        return _percent(Text("Error: {method}", method=method_words(method).name))
    known = _IN_ONE_TABLE.get((table or "", name)) or _COLUMNS.get(name)
    return known or Column(name, "", PARAMETER)
