"""Write popgeo/needs/coefficients.py from Brazil's censuses of 2000, 2010 and 2022.

Run it from the project's root, with the census tables under POPGEO_DATA:

    python -m scripts.needs
"""

from collections.abc import Mapping
from dataclasses import is_dataclass
from pathlib import Path

import numpy as np

from popgeo import needs
from scripts.calibration.censuses import data_folder
from scripts.needs.ages import Fit, with_long_run
from scripts.needs.counts import Counts, state_structures
from scripts.needs.households import derive_sizes

_HEADER = '''"""Written by `python -m scripts.needs` from Brazil's censuses. Do not edit."""

from popgeo.needs.ages import AgeModel, Era
from popgeo.needs.households import SizeModel

# ruff: noqa: E501
# fmt: off
'''


def source(value: object, indent: str = "") -> str:
    """Python source with a curve a line."""
    if is_dataclass(value):
        ends, items = (
            (f"{type(value).__name__}(", ")"),
            {f"{k}=": v for k, v in vars(value).items()},
        )
    elif isinstance(value, Mapping):
        ends, items = ("{", "}"), {f"{key}: ": item for key, item in value.items()}
    else:
        return repr((np.round(value, 4) + 0.0).tolist())
    inner = indent + "    "
    lines = "".join(f"{inner}{key}{source(item, inner)},\n" for key, item in items.items())
    return f"{ends[0]}\n{lines}{indent}{ends[1]}"


if __name__ == "__main__":
    counts = Counts.read(data_folder())
    states = state_structures(data_folder(), sorted(set(counts.states)))
    ages = with_long_run(Fit(counts).on(np.ones(len(counts.codes), dtype=bool)), states)
    path = Path(needs.__file__).with_name("coefficients.py")
    text = f"{_HEADER}SIZES = {source(derive_sizes(counts))}\nAGES = {source(ages)}\n"
    path.write_text(text, encoding="utf-8")
    print(f"Wrote {path}")
