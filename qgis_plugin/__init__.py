"""popgeo inside QGIS: a client of its command line, which runs in a Python of its own."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> object:
    from .plugin import Plugin

    return Plugin(iface)
