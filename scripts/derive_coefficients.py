"""Write popgeo/growth/auto/coefficients.py from Brazil's censuses and IBGE's projection.

Run it from the project's root, with the census tables under POPGEO_DATA:

    python -m scripts.derive_coefficients [--until CENSUS] [--output FILE]
"""

import argparse
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

from popgeo.growth.auto.model import Errors, Model, NationalBacktest
from popgeo.growth.methods import METHODS
from popgeo.growth.uncertainty.backtest import NO_CHANGE
from scripts.calibration.censuses import Censuses, data_folder
from scripts.calibration.errors import derive_correlations, derive_errors, project
from scripts.calibration.model import derive_model

SHIPPED = Path(__file__).parents[1] / "popgeo" / "growth" / "auto" / "coefficients.py"
# There is no record of past forecasts of an indicator, so that method has no interval.
SCORED = (*(method for method in METHODS if method != "indicator"), NO_CHANGE)
_FEWEST_CENSUSES = 4  # three to derive from, and one to test that on
_HEADER = '''"""Written by scripts/derive_coefficients.py from IBGE's figures. Do not edit."""

from popgeo.growth.auto.model import (
    Band,
    Calendar,
    Correlations,
    Errors,
    Model,
    NationalBacktest,
    Outlook,
    Rates,
    Rule,
    Shared,
    State,
    Term,
)
'''
_LINE = 100


def derive(censuses: Censuses, quick: bool = False) -> tuple[Model, Errors]:
    """`quick` gives intervals only to `auto`'s totals."""
    model = derive_model(censuses)
    errors = derive_errors(censuses, model, *(([], ["total"]) if quick else [SCORED]))
    return model, replace(errors, correlations=derive_correlations(censuses, model, errors))


def national_backtest(censuses: Censuses) -> NationalBacktest:
    """The last census, forecast with nothing that was derived from it."""
    trial = (censuses.constant_trials() or [censuses.enumerated_trial()])[0]
    base, observed = int(trial.past.years[-1]), trial.observed()[:, 0]
    model, mape = derive_model(censuses.until(base)), {}
    for method in SCORED:
        people = project(trial, method, censuses.settings, model).population["total"]
        mape[method] = 100 * float(abs(people[trial.scored, -1] / observed - 1).mean())
    return NationalBacktest(base, int(trial.later.years[0]), len(observed), mape)


def module(censuses: Censuses) -> str:
    model, errors = derive(censuses)
    named = {"CALENDAR": model.calendar, "MODEL": model, "ERRORS": errors}
    named["NATIONAL"] = national_backtest(censuses)
    return _HEADER + "".join(
        f"\n{name} = {_source(value, 0, len(name) + 3)}\n" for name, value in named.items()
    )


def _source(value: object, indent: int, used: int) -> str:
    """Python source as ruff formats it."""
    if isinstance(value, Mapping):
        opening, closing = "{", "}"
        items = [(f'"{key}": ', item) for key, item in value.items()]
    elif is_dataclass(value):
        opening, closing = f"{type(value).__name__}(", ")"
        items = [(f"{field.name}=", getattr(value, field.name)) for field in fields(value)]
    elif isinstance(value, tuple):
        opening, closing = "(", ")"
        items = [("", item) for item in value]
    else:
        return repr(round(value, 4) + 0.0) if isinstance(value, float) else repr(value)
    inner = indent + 4
    parts = [
        key + ("CALENDAR" if key == "calendar=" else _source(item, inner, inner + len(key)))
        for key, item in items
    ]
    flat = opening + ", ".join(parts) + closing
    if "\n" not in flat and used + len(flat) < _LINE:
        return flat
    if is_dataclass(value) and "\n" not in flat and inner + len(", ".join(parts)) <= _LINE:
        return f"{opening}\n{' ' * inner}{', '.join(parts)}\n{' ' * indent}{closing}"
    lines = "".join(f"{' ' * inner}{part},\n" for part in parts)
    return f"{opening}\n{lines}{' ' * indent}{closing}"


def main() -> None:
    censuses = Censuses.read(data_folder())
    years = censuses.enumerated.years.tolist()
    parser = argparse.ArgumentParser(description="Derive auto and every method's intervals.")
    parser.add_argument(
        "--until",
        type=int,
        choices=years[_FEWEST_CENSUSES - 1 :],
        default=years[-1],
        help="the last census that anything may know of",
    )
    parser.add_argument("--output", type=Path, default=SHIPPED, help="by default, the package's")
    arguments = parser.parse_args()
    arguments.output.write_text(module(censuses.until(arguments.until)), encoding="utf-8")
    print(f"Wrote {arguments.output}")


if __name__ == "__main__":
    main()
