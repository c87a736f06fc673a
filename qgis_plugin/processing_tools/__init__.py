"""The Processing provider: for the toolbox, batches, the modeller and `qgis_process`."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithms import Basins, Capacity, Project, Run

ICON = str(Path(__file__).parents[1] / "icon.svg")


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "popgeo"

    def name(self) -> str:
        return "popgeo"

    def icon(self) -> Any:
        return QIcon(ICON)

    def loadAlgorithms(self) -> None:
        for algorithm in (Capacity, Project, Basins, Run):
            self.addAlgorithm(algorithm())
