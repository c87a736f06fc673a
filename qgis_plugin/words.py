"""The plugin's own words, written in English and shown in QGIS's language."""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path

from qgis.core import QgsApplication

_SWAP_SEPARATORS = str.maketrans(",.", ".,")


def language() -> str:
    application = QgsApplication.instance()
    # Only the first knows of `qgis --lang`, and only the desktop program sets it.
    chosen = application.translation() if hasattr(application, "translation") else ""
    return "pt-BR" if (chosen or QgsApplication.locale()).startswith("pt") else "en"


def tr(template: str, /, **values: object) -> str:
    return (_portuguese()[template] if language() == "pt-BR" else template).format(**values)


def number(value: float, spec: str = ",.0f") -> str:
    written = format(value, spec)
    return written.translate(_SWAP_SEPARATORS) if language() == "pt-BR" else written


@cache
def _portuguese() -> dict[str, str]:
    return dict(json.loads(Path(__file__).with_name("pt-BR.json").read_text(encoding="utf-8")))
