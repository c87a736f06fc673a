"""People through the years, and the curves that project them."""

from popgeo.language.text import Text
from popgeo.model.variables.kinds import PARAMETER, Mapped, TableKind, Variable, people, year

_SHARE_CLASSES = Mapped("greens", breaks=(20, 40, 60, 80, 90))
_GROWTH_CLASSES = Mapped("growth", around_zero=0.05)

VARIABLES = (
    Variable("level", Text("Level")),
    Variable("id", Text("Code")),
    Variable("name", Text("Name")),
    Variable("uf", Text("State")),
    Variable("situation", Text("Situation")),
    Variable("scenario", Text("Scenario")),
    Variable("method", Text("Method")),
    year("year", Text("Year")),
    people("population", Text("Population"), Mapped("oranges")),
    people("total", Text("Total")),
    people("urban", Text("Urban")),
    people("rural", Text("Rural")),
    people("low", Text("80% interval, low"), adds=False),
    people("high", Text("80% interval, high"), adds=False),
    Variable("bound", Text("80% interval")),
    Variable("growth", Text("Mean growth"), Text("% a year"), ",.2f", mapped=_GROWTH_CLASSES),
    Variable("urban_percent", Text("Urban share"), "%", ",.1f", mapped=_SHARE_CLASSES),
    Variable("why", Text("Why this number")),
    Variable("flag", Text("Boundary change")),
    Variable("used", Text("Method used")),
    Variable("sse", Text("Sum of squared errors"), "", ",.1f"),
    Variable("rmse", Text("Root mean squared error"), Text("people"), ",.1f"),
    Variable("r2", "R²", "", ".4f"),
    Variable("inflection_year", Text("Inflection year"), "", ".1f"),
    Variable("equation", Text("Equation")),
    Variable("fit", Text("Curve fit")),
    year("t0", "t₀"),
    Variable("p0", "P₀", "", PARAMETER),
    *(Variable(name, name, "", PARAMETER) for name in "kcs"),
    Variable("saturates", Text("Ps given, or shown by the censuses")),
    Variable("note", Text("Note")),
    people("observed", Text("Counted")),
    Variable("fitted", Text("Fitted"), "", PARAMETER),
    Variable("residual", Text("Residual"), "", PARAMETER),
    Variable("standardised", Text("Standardised residual"), "", ",.3f"),
    Variable("normal_quantile", Text("Normal quantile"), "", ",.3f"),
    Variable("leverage", Text("Leverage"), "", ",.3f"),
    Variable("cooks_distance", Text("Cook's distance"), "", ",.3f"),
    Variable("similar_id", Text("Code of the similar town")),
    Variable("similar_name", Text("Similar town")),
    year("census_year", Text("Census year")),
)

TABLES = (
    TableKind("census", Text("Censuses"), "id name year total urban rural"),
    TableKind(
        "projections",
        Text("Projections"),
        "level id name situation scenario method year population low high",
    ),
    TableKind(
        "fits",
        Text("Fitted curves"),
        "id situation method used saturation sse rmse note r2 inflection_year equation fit "
        "t0 p0 k c s scenario saturates",
    ),
    # Of a single place's regression.
    TableKind(
        "diagnostics",
        Text("Regression diagnostics"),
        "method situation year observed fitted residual standardised normal_quantile leverage "
        "cooks_distance",
    ),
    TableKind(
        "comparison",
        Text("Similar towns"),
        "id similar_id similar_name census_year year population",
        (Variable("year", Text("Shifted year"), "", ".1f"),),
    ),
    TableKind(
        "estimates",
        Text("Yearly estimates"),
        "level id year population",
        (people("population", Text("Estimate")),),
    ),
    TableKind(
        "places",
        Text("Places"),
        "id name uf area_ha saturation? why? flag?",
        (people("saturation", Text("Ps of the curve, urban if split"), adds=False),),
        is_layer=True,
    ),
)
