"""What every library call shares: checked options in, Python warnings out."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from typing import Any

import numpy as np

from popgeo.language.errors import DataWarning
from popgeo.language.log import Log

StrPath = str | PathLike[str]

# Past this generator, contextlib and the library function, to the caller's own line.
_CALLER = 4


@contextmanager
def warning_log() -> Iterator[Log]:
    log = Log()
    yield log
    for text in log.warnings:
        warnings.warn(str(text), DataWarning, stacklevel=_CALLER)


def given(**options: object) -> dict[str, Any]:
    """The options that were set, as the plain values that a study file would hold."""
    return {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in options.items()
        if value is not None
    }
