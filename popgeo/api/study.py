"""A whole study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from popgeo.api.calls import StrPath, warning_log
from popgeo.model.results import Results
from popgeo.pipeline import run as pipeline
from popgeo.read.study_file import build_study, read_study


def run(study: StrPath | Mapping[str, Any], out: StrPath | None = None) -> Results:
    """Run a study file, or a mapping with its keys; given `out`, write what `popgeo run` does."""
    with warning_log() as log:
        if isinstance(study, Mapping):
            file, model = None, build_study(study, "study")
        else:
            file, model = Path(study), read_study(Path(study), log)
        if out is None:
            return pipeline.compute(model, log, study_file=file)
        return pipeline.run(model, Path(out), log, study_file=file)[0]
