"""How far the methods have missed: against yearly estimates, and against a census held back."""

from popgeo.language.text import Text
from popgeo.model.variables.kinds import PEOPLE, Mapped, TableKind, Variable, people, percent, year

VARIABLES = (
    percent("emp", Text("Mean error, EMP")),
    percent("empm", Text("Mean absolute error, EMPM")),
    percent("gap", Text("Gap in level allowed for")),
    Variable("chosen", Text("Closest to the estimates")),
    Variable("recommended", Text("Method closest to the estimates")),
    year("base_year", Text("Base year")),
    year("target_year", Text("Year held back")),
    Variable("places", Text("Places"), "", PEOPLE, adds=True),
    Variable("size", Text("Size"), Text("people")),
    percent("mape", Text("Mean absolute error, MAPE")),
    percent("medape", Text("Median absolute error")),
    percent("bias", Text("Bias")),
    Variable("coverage", Text("Within the 80% interval"), "%", ",.1f"),
    people("projected", Text("Projected")),
    Variable("error_pct", Text("Error"), "%", ",.2f", mapped=Mapped("error", around_zero=1)),
)

TABLES = (
    TableKind("scores", Text("Methods against estimates"), "level id method emp empm chosen gap"),
    TableKind(
        "backtest",
        Text("Backtest"),
        "method base_year target_year places mape medape bias coverage",
    ),
    TableKind(
        "backtest_sizes", Text("Backtest by size"), "method size places mape medape bias coverage"
    ),
    TableKind(
        "backtest_errors", Text("Backtest by place"), "id name method observed projected error_pct"
    ),
)
