"""The second step: a density or preset for each class, with Ps and the map following."""

from __future__ import annotations

from functools import partial
from typing import Any, Callable

from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QHeaderView,
    QLineEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..process import Failure
from ..words import number, tr
from .controls import Amount, ComboBox, Settings, button, plain_label, plain_tip, row
from .preview import Preview
from .server import Reply, Server

CLASS, AREA, PRESET, DENSITY, PS = range(5)
_PAUSE_AFTER_LAYERS_MS = 400  # an edit to a layer costs a new overlay


class DensitiesPage(QWidget):
    edited = pyqtSignal()
    redrawn = pyqtSignal()
    scenario_wanted = pyqtSignal()

    def __init__(self, server: Server, study: Callable[[], dict[str, Any]]) -> None:
        """`study` gives the request for the study as it stands, or says what it still lacks."""
        super().__init__()
        self._server, self._study = server, study
        self.edits: dict[str, dict[str, str]] = {}
        self.answer: dict[str, Any] = {}
        self.preview = Preview()
        self._presets: list[Any] = []
        self._classes: list[str] = []
        self._is_stale = self._is_asking = False
        self._starts = 0
        self._later = QTimer(self)
        self._later.setSingleShot(True)
        self._later.timeout.connect(self.refresh)

        self.table = QTableWidget(0, 5)
        self.table.setObjectName("classes")
        headers = [tr("Class"), "ha", tr("Preset"), "hab/ha", "Ps"]
        self.table.setHorizontalHeaderLabels(headers)
        self.table.verticalHeader().hide()
        self.table.setWordWrap(False)
        self.table.horizontalHeader().setSectionResizeMode(CLASS, QHeaderView.ResizeMode.Stretch)
        self.occupancy = Amount(("zoning", "occupancy"), (1, 100), 100, " %", scale=100)
        self.occupancy.edited.connect(self._changed)
        self.total, self.remarks = plain_label(), plain_label()
        self.total.setObjectName("ps")
        self.total.setStyleSheet("font-weight: bold; font-size: 13pt")
        self._undo = button("undo", tr("Undo the changes"), self.undo)
        self._keep = button("scenario", tr("Keep as a scenario…"), self.scenario_wanted.emit)
        page = QVBoxLayout(self)
        page.addWidget(self.table, 1)
        reached = row(plain_label(tr("Part of each density that is reached")), self.occupancy)
        reached.setStretch(0, 1)
        page.addLayout(reached)
        page.addWidget(self.total)
        page.addWidget(self.remarks)
        page.addLayout(row(self._undo, self._keep))

    @property
    def is_settled(self) -> bool:
        return not (self._is_asking or self._later.isActive())

    def load(self, content: Settings) -> None:
        self._presets = content["presets"]
        self._field = (content["settings"].get("zoning") or {}).get("density_field")
        self.occupancy.load(content["settings"])
        self.undo()

    def undo(self) -> None:
        self.edits, self._classes = {}, []
        self._changed()

    def scenario(self) -> dict[str, float]:
        """The densities that differ from the saved table's."""
        rows = self.answer.get("classes", [])
        return {row["class"]: round(row["full_density"], 6) for row in rows if row["changed"]}

    def refresh_soon(self) -> None:
        self._keep.setEnabled(False)
        self._later.start(_PAUSE_AFTER_LAYERS_MS)

    def refresh(self) -> None:
        """One request at a time: what is typed meanwhile goes in the next."""
        self._later.stop()
        self._is_stale = True
        self._undo.setEnabled(bool(self.edits))
        self._keep.setEnabled(False)
        if self._is_asking or not self.isVisible():
            return
        self._is_stale = False
        try:
            study = self._study()
        except Failure as failure:
            self._classes = []
            self.table.setRowCount(0)
            self.preview.remove()
            self._answered(Reply(faults=[str(failure)]))
            return
        if not self.answer:
            self.remarks.setText(tr("Reading and cutting the layers…"))
        self._is_asking = True
        drawn = self.preview.cut if self._starts == self._server.starts else None
        self._server.ask("densities", self._answered, **study, classes=self.edits, drawn=drawn)

    def showEvent(self, event: Any) -> None:
        self._later.start(0)  # a file may have changed on the disk

    def forget(self) -> None:
        """popgeo was stopped, with any answer that it owed."""
        self._is_asking, self.answer = False, {}
        self._later.stop()
        self.preview.remove()

    def _changed(self) -> None:
        self.edited.emit()
        self.refresh()

    def _answered(self, reply: Reply) -> None:
        self._is_asking, self.answer = False, reply.content
        if not reply.content:
            # An old Ps must not stand beside numbers that did not give it.
            self._starts = 0 if not self._classes else self._starts
            self.total.setText("")
            self.remarks.setText("\n".join(reply.faults))
            for at in range(self.table.rowCount()):
                self.table.item(at, PS).setText("")
        else:
            self._starts = self._server.starts
            self.preview.show(reply.content)
            if not self._is_stale:
                self._show_classes(reply.content["classes"])
                self._show_total(reply.content, reply.faults)
        if self._is_stale:
            self.refresh()
        else:
            self.redrawn.emit()

    def _show_classes(self, rows: list[dict[str, Any]]) -> None:
        if self._classes != [one["class"] for one in rows]:
            self._classes = [one["class"] for one in rows]
            self._make_rows()
        for at, one in enumerate(rows):
            ps = "" if one["unfilled"] else number(one["saturation"])
            names = dict.fromkeys([one["class"], one.get("class_name") or one["class"]])
            cells = {CLASS: "\n".join(names), AREA: number(one["area_ha"], ",.1f"), PS: ps}
            for column, text in cells.items():
                item = self.table.item(at, column)
                item.setText(text)
                item.setToolTip(plain_tip(text))
                font = item.font()
                font.setBold(one["changed"])
                item.setFont(font)
            preset, density = (self.table.cellWidget(at, column) for column in (PRESET, DENSITY))
            preset.setCurrentIndex(max(preset.findData(one["preset"]), 0))
            preset.setToolTip(plain_tip(preset.currentText()))
            density.setPlaceholderText("?" if one["unfilled"] else _plain(one["full_density"]))
            if "density" not in self.edits.get(one["class"], {}):
                density.setText("" if one["typed"] is None else _plain(one["typed"]))
        for column in (AREA, PS):  # a changed row is bold, and so wider
            self.table.resizeColumnToContents(column)
        letter, has_names = self.fontMetrics().averageCharWidth(), "class_name" in rows[0]
        self.table.setColumnWidth(PRESET, (14 if has_names else 27) * letter)
        self.table.setColumnWidth(DENSITY, 9 * letter)
        self.table.resizeRowsToContents()

    def _make_rows(self) -> None:
        self.table.setRowCount(0)
        self.table.setRowCount(len(self._classes))
        right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        for at, name in enumerate(self._classes):
            for column in (CLASS, AREA, PS):
                item = QTableWidgetItem()
                item.setFlags(Qt.ItemFlag.ItemIsEnabled)
                if column in (AREA, PS):
                    item.setTextAlignment(right)
                self.table.setItem(at, column, item)
            preset, density = ComboBox(), QLineEdit(self.edits.get(name, {}).get("density", ""))
            preset.addItem("", "")
            for key, title, people in self._presets:
                preset.addItem(f"{title} ({_plain(people)})", key)
            preset.view().setMinimumWidth(preset.view().sizeHintForColumn(0) + 20)
            preset.activated.connect(partial(self._preset_chosen, name, preset))
            density.setFrame(False)
            density.setAlignment(right)
            density.textEdited.connect(partial(self._density_typed, name))
            density.returnPressed.connect(partial(self._go_to, at + 1))
            self.table.setCellWidget(at, PRESET, preset)
            self.table.setCellWidget(at, DENSITY, density)

    def _show_total(self, answer: dict[str, Any], faults: list[str]) -> None:
        """`faults` are of keys of the study file that this Ps leaves out."""
        ps, saved = answer["saturation"], answer["saved_saturation"]
        unfilled = sum(one["unfilled"] for one in answer["classes"])
        remarks = list(faults)
        if unfilled:
            self.total.setText(tr("Ps so far: {people}", people=number(ps)))
            remarks.append(
                tr(
                    "Classes with no density yet: {count}. Where nobody may live, type 0.",
                    count=unfilled,
                )
            )
        else:
            self.total.setText(tr("Ps: {people} people", people=number(ps)))
        can_compare = answer["saved_is_whole"] and not unfilled and bool(self.scenario())
        if can_compare:
            remarks.append(
                tr(
                    "{change} from the saved table's {people}. Saving or running puts these "
                    "densities in the study; a scenario keeps both.",
                    change=number(ps - saved, "+,.0f"),
                    people=number(saved),
                )
            )
        if (part := answer["saturation_in_sectors"]) != ps:
            remarks.append(tr("Inside the sectors: {people}.", people=number(part)))
        if self._field:
            remarks.append(
                tr('Zones with a density in "{field}" keep their own.', field=self._field)
            )
        self.remarks.setText("\n".join(remarks))
        self._keep.setEnabled(can_compare)

    def _go_to(self, at: int) -> None:
        if at < self.table.rowCount():
            self.table.scrollToItem(self.table.item(at, CLASS))
            self.table.cellWidget(at, DENSITY).setFocus(Qt.FocusReason.TabFocusReason)

    def _preset_chosen(self, name: str, box: Any, index: int) -> None:
        key = box.itemData(index)
        typed = {} if key else self.edits.get(name, {})
        self.edits[name] = {**typed, "preset": key}
        self._changed()

    def _density_typed(self, name: str, text: str) -> None:
        self.edits.setdefault(name, {})["density"] = text
        self._changed()


def _plain(density: float) -> str:
    return number(round(density, 2), ".10g")
