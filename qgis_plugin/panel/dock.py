"""The panel: three steps over one study file, which is opened and saved here."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtWidgets import (
    QFileDialog,
    QFrame,
    QInputDialog,
    QMessageBox,
    QScrollArea,
    QStackedWidget,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from .. import environment
from ..process import Failure
from ..words import tr
from .controls import Change, button, plain_label, row
from .data_page import DataPage
from .densities_page import DensitiesPage
from .results_page import ResultsPage
from .server import Reply, Server
from .set_up_page import SetUpPage

_Then = Callable[[list[str]], None]  # given what the user should know of the saving


class Panel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("popgeo", iface.mainWindow())
        self.setObjectName("popgeo")
        self.path: Path | None = None
        self.is_edited = False
        self._scenarios: list[str] = []
        self._is_loaded = False
        self.server = Server()
        self.set_up = SetUpPage()
        self.data = DataPage(self.server)
        self.densities = DensitiesPage(self.server, self._land)
        self.results = ResultsPage(iface)
        self._lay_out()
        self.set_up.done.connect(self._begin)
        self.data.edited.connect(self._edited)
        self.data.failed.connect(self._tell)
        self.data.land_edited.connect(self.densities.refresh_soon)
        self.densities.edited.connect(self._edited)
        self.densities.scenario_wanted.connect(self._ask_for_scenario)
        self.results.wanted.connect(self._save_and)
        self.results.busy.connect(self._buttons.setDisabled)
        self.results.renewed.connect(self.densities.preview.remove)
        if environment.is_ready():
            self._begin()
        elif environment.is_outdated():
            self.set_up.start(afresh=False)

    def _lay_out(self) -> None:
        self._buttons = QWidget()
        self._buttons.setLayout(
            row(
                button("new", tr("New"), self._start_new),
                button("open", tr("Open…"), self._ask_to_open),
                button("save", tr("Save"), self.save),
                button("save_as", tr("Save as…"), lambda: self.save(ask=True)),
            )
        )
        scrolling = QScrollArea()
        scrolling.setWidgetResizable(True)
        scrolling.setFrameShape(QFrame.Shape.NoFrame)
        scrolling.setWidget(self.data)
        self.tabs = QTabWidget()
        self.tabs.addTab(scrolling, tr("1. Data"))
        self.tabs.addTab(self.densities, tr("2. Densities"))
        self.tabs.addTab(self.results, tr("3. Results"))
        self.notice = plain_label()
        self.notice.setObjectName("notice")
        self.notice.setMinimumWidth(100)
        self.notice.setStyleSheet("background: #fff3cd; color: #332701; padding: 6px")
        self.notice.hide()
        self._study = QWidget()
        page = QVBoxLayout(self._study)
        page.addWidget(self._buttons)
        page.addWidget(self.notice)
        page.addWidget(self.tabs, 1)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.set_up)
        self._pages.addWidget(self._study)
        self._pages.setMinimumWidth(75 * self.fontMetrics().averageCharWidth())
        self.setWidget(self._pages)

    @property
    def is_busy(self) -> bool:
        is_running = not self._buttons.isEnabled() or self.set_up.is_busy
        return is_running or self.server.is_busy or not self.densities.is_settled

    def offer_set_up(self) -> None:
        self.results.cancel()
        self.server.stop()  # Windows would not let its files be replaced
        self.densities.forget()
        self._study.setEnabled(True)
        self._pages.setCurrentWidget(self.set_up)

    def open(self, path: Path | None, *, then: Callable[[], None] | None = None) -> None:
        """A study file, or a new study of the project's layers. `then` follows a saving."""
        self._study.setEnabled(False)
        opened = partial(self._opened, path, then)
        self.server.ask("open", opened, study=path and str(path))

    def save(self, *, ask: bool = False, then: _Then | None = None, scenario: str = "") -> None:
        if missing := self.data.missing():
            self._tell(missing)
            return
        target = self.path if self.path and not ask else self._ask_where()
        if target is None:
            return
        try:
            changes = self._changes(self.data.changes(target))
        except Failure as failure:
            self._tell([str(failure)])
            return
        classes = self.densities.edits if self.data.zoning.is_set else None
        if scenario:
            changes.append((("scenarios", scenario), {"densities": self.densities.scenario()}))
        self._study.setEnabled(False)
        self.server.ask(
            "save",
            partial(self._saved, target, then or self._tell),
            study=self.path and str(self.path),
            changes=changes,
            classes=None if scenario else classes,
            to=str(target),
        )

    def keep_scenario(self, name: str) -> None:
        if name in self._scenarios or name == "base":
            self._tell(
                [tr('There is a scenario "{name}" already. Choose another name.', name=name)]
            )
            return
        kept = tr(
            'Scenario "{name}" was saved. The table shows the study\'s own densities again.',
            name=name,
        )
        self.save(scenario=name, then=lambda notices: self._tell([kept, *notices]))

    def shut_down(self) -> None:
        for page in (self.set_up, self.results, self.data):
            page.shut_down()
        self.server.stop()
        self.densities.forget()

    def _begin(self) -> None:
        self._pages.setCurrentWidget(self._study)
        if not self._is_loaded:
            self.open(None)

    def _opened(self, path: Path | None, then: Callable[[], None] | None, reply: Reply) -> None:
        self._study.setEnabled(True)
        self._tell(reply.faults + reply.warnings)
        if not reply.content:
            return
        self.path, self._is_loaded = path, True
        self._scenarios = list(reply.content["settings"].get("scenarios", {}))
        self.data.load(reply.content, just_saved=bool(then))
        self.densities.load(reply.content)
        self._edited(False)
        self.results.load(path)
        if then:
            then()
        elif path is None:
            self.densities.preview.remove()
            self.data.guess_layers()

    def _saved(self, target: Path, then: _Then, reply: Reply) -> None:
        if not reply.content:
            self._study.setEnabled(True)
            self._tell(reply.faults)
            return
        copies = [notice for layer in self.data.layers if (notice := layer.copy_notice())]
        self.open(target, then=partial(then, reply.warnings + copies))

    def _save_and(self, command: str) -> None:
        def start(notices: list[str]) -> None:
            assert self.path is not None
            self._tell([])  # the command lists the same faults
            self.results.start(command, self.path, notices)

        try:  # a layer may have had unsaved edits since before the study was opened
            is_as_saved = self.path and not self.is_edited and not self.data.changes()
        except Failure:
            is_as_saved = False
        if is_as_saved:  # it may be a study that we may not write to
            start([])
        else:
            self.save(then=start)

    def _changes(self, of_data: list[Change]) -> list[Change]:
        return of_data + (self.densities.occupancy.changes() if self.data.zoning.is_set else [])

    def _land(self) -> dict[str, Any]:
        if not self.data.zoning.is_set:
            raise Failure(tr("Choose a zoning layer in step 1, or go on to step 3 without one."))
        if missing := self.data.missing():
            raise Failure("\n".join(missing))
        changes = self._changes(self.data.changes(land_only=True))
        return {"study": self.path and str(self.path), "changes": changes}

    def _edited(self, is_edited: bool = True) -> None:
        self.is_edited = is_edited
        name = self.path.name if self.path else tr("new study")
        self.setWindowTitle(f"popgeo: {name}{' *' if is_edited else ''}".replace("&", "&&"))

    def _tell(self, lines: Sequence[str]) -> None:
        self.notice.setText("\n".join(line[:600] for line in lines[:5]))
        self.notice.setVisible(bool(lines))

    def _may_leave(self) -> bool:
        if not self.is_edited:
            return True
        answer = QMessageBox.question(self, "popgeo", tr("Discard the changes to this study?"))
        return bool(answer == QMessageBox.StandardButton.Yes)

    def _start_folder(self) -> Path:
        return (
            self.path.parent if self.path else Path(QgsProject.instance().homePath() or Path.home())
        )

    def _start_new(self) -> None:
        if self._may_leave():
            self.open(None)

    def _ask_to_open(self) -> None:
        if self._may_leave():
            where, kinds = str(self._start_folder()), tr("Studies (*.toml)")
            if path := QFileDialog.getOpenFileName(self, tr("Open…"), where, kinds)[0]:
                self.open(Path(path))

    def _ask_where(self) -> Path | None:
        offered = self.path or self._start_folder() / tr("study.toml")
        name, _ = QFileDialog.getSaveFileName(
            self, tr("Save as…"), str(offered), tr("Studies (*.toml)")
        )
        if not name or name.lower().endswith(".toml"):
            return Path(name) if name else None
        if (path := Path(f"{name}.toml")).exists():  # the dialog has not asked about this one
            self._tell(
                [
                    tr(
                        "{file} exists already. Choose it by its whole name to replace it.",
                        file=path.name,
                    )
                ]
            )
            return None
        return path

    def _ask_for_scenario(self) -> None:
        name, is_given = QInputDialog.getText(self, "popgeo", tr("Name of the scenario"))
        if is_given and name.strip():
            self.keep_scenario(name.strip())
