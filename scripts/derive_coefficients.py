"""Write popgeo/growth/auto/coefficients.py from Brazil's censuses of 1970 to 2010.

Run it from the project's root, with the census tables under POPGEO_DATA:

    python -m scripts.derive_coefficients
"""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from pathlib import Path

from popgeo.growth.auto import coefficients
from popgeo.growth.auto.model import Errors, Model
from popgeo.growth.methods import METHODS
from popgeo.growth.uncertainty.backtest import NO_CHANGE
from scripts.calibration.censuses import Censuses, data_folder
from scripts.calibration.errors import derive_correlations, derive_errors
from scripts.calibration.model import derive_model

_HEADER = '''"""Written by scripts/derive_coefficients.py from Brazil's censuses. Do not edit."""

from popgeo.growth.auto.model import (
    Band,
    Calendar,
    Correlations,
    Errors,
    Fading,
    Model,
    Rule,
    Slowing,
    Term,
)
'''
_LINE = 100


def derive(censuses: Censuses) -> tuple[Model, Errors]:
    model = derive_model(censuses)
    # There is no record of past forecasts of an indicator, so that method has no interval.
    methods = [*(method for method in METHODS if method != "indicator"), NO_CHANGE]
    errors = derive_errors(censuses, model, methods)
    return model, replace(errors, correlations=derive_correlations(censuses, model, errors))


def module(model: Model, errors: Errors) -> str:
    named = {"CALENDAR": model.calendar, "MODEL": model, "ERRORS": errors}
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
    lines = "".join(f"{' ' * inner}{part},\n" for part in parts)
    return f"{opening}\n{lines}{' ' * indent}{closing}"


if __name__ == "__main__":
    source = module(*derive(Censuses.read(data_folder())))
    Path(coefficients.__file__).write_text(source, encoding="utf-8")
    print(f"Wrote {coefficients.__file__}")
