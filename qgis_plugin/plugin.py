"""What QGIS loads: the provider always, and the panel's menu on the desktop."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from .processing_tools import ICON, Provider
from .words import tr


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Any = None
        self._actions: list[Any] = []
        self.panel: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        window = self._iface.mainWindow()
        show = QAction(QIcon(ICON), tr("Study panel"), window)
        show.setToolTip("popgeo")
        show.triggered.connect(lambda: self.show_panel())
        again = QAction(tr("Set up again"), window)
        again.triggered.connect(lambda: self.show_panel().offer_set_up())
        self._actions = [show, again]
        self._iface.addToolBarIcon(show)
        for action in self._actions:
            self._iface.addPluginToMenu("popgeo", action)

    def show_panel(self) -> Any:
        if self.panel is None:
            from .panel.dock import Panel

            self.panel = Panel(self._iface)
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.setUserVisible(True)
        return self.panel

    def unload(self) -> None:
        if self.panel is not None:
            self.panel.shut_down()
            self._iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
            self.panel = None
        for action in self._actions:
            self._iface.removeToolBarIcon(action)
            self._iface.removePluginMenu("popgeo", action)
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
        self._provider, self._actions = None, []
