"""Widgets that each show one key of a study, and say whether the user has changed it."""

from __future__ import annotations

import html
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Callable, Union

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QCompleter,
    QDoubleSpinBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QToolButton,
    QWidget,
)

from ..words import tr

Settings = dict[str, Any]
Way = tuple[Union[str, int], ...]
Change = tuple[Way, Any]


def at(settings: Any, way: Way) -> Any:
    for step in way:
        try:
            settings = settings[step]
        except (LookupError, TypeError):
            return None
    return settings


def plain_label(text: str = "") -> Any:
    """A label would otherwise take a name with <b> in it for markup."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.setText(text)
    return label


def plain_tip(text: str) -> str:
    return f"<p>{html.escape(text)}</p>" if text else ""


def button(name: str, text: str, action: Callable[[], object]) -> Any:
    made = QPushButton(text)
    made.setObjectName(name)
    made.clicked.connect(lambda: action())
    return made


def row(*widgets: Any) -> Any:
    line = QHBoxLayout()
    line.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        line.addWidget(widget)
    return line


class ComboBox(QComboBox):
    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)

    def wheelEvent(self, event: Any) -> None:
        event.ignore()  # scrolling past it must not change the study


class _SpinBox(QDoubleSpinBox):
    def wheelEvent(self, event: Any) -> None:
        event.ignore()


class Control(QWidget):
    """`None` stands for a key that the study leaves out."""

    edited = pyqtSignal()  # by the user, never by `put`

    def __init__(self, way: Way, *widgets: Any) -> None:
        super().__init__()
        self.way = way
        self._stored: Any = None
        self.setObjectName(".".join(map(str, way)))
        self.setLayout(row(*widgets))

    def value(self) -> Any:
        raise NotImplementedError

    def _display(self, value: Any) -> None:
        raise NotImplementedError

    def put(self, value: Any) -> None:
        self.blockSignals(True)
        self._display(value)
        self.blockSignals(False)

    def load(self, settings: Settings) -> None:
        self.put(at(settings, self.way))
        self._stored = self.value()

    def revert(self) -> None:
        self.put(self._stored)

    def changes(self) -> list[Change]:
        return [] if self.value() == self._stored else [(self.way, self.value())]


class Line(Control):
    def __init__(self, way: Way) -> None:
        self.box = QLineEdit()
        super().__init__(way, self.box)
        self.box.textChanged.connect(lambda text: self.edited.emit())

    def value(self) -> Any:
        return self.box.text().strip() or None

    def _display(self, value: Any) -> None:
        self.box.setText(value or "")


class Amount(Control):
    """A number, shown `scale` times larger. The key is left out when it is at `unset`."""

    def __init__(
        self, way: Way, span: tuple[int, int], unset: int, suffix: str = "", scale: int = 1
    ) -> None:
        self.box = _SpinBox()
        super().__init__(way, self.box)
        self._unset, self._scale = unset, scale
        self.box.setRange(*span)
        self.box.setSuffix(suffix)
        self.box.valueChanged.connect(lambda value: self.edited.emit())

    def value(self) -> Any:
        shown = self.box.value()
        if shown == self._unset:
            return None
        value = round(shown / self._scale, 6)
        return int(value) if value.is_integer() else value

    def _display(self, value: Any) -> None:
        shown = self._unset if value is None else round(value * self._scale, 6)
        self.box.setDecimals(0 if shown == int(shown) else 2)
        self.box.setValue(shown)


class Choice(Control):
    """What the study says is always on offer, whatever the list holds."""

    def __init__(self, way: Way, blank: str, *, searchable: bool = False) -> None:
        self.box = ComboBox()
        super().__init__(way, self.box)
        self._blank = blank
        self._values: list[Any] = [None]
        self.box.addItem(blank)
        self.box.currentIndexChanged.connect(lambda index: self.edited.emit())
        if searchable:
            self.box.setEditable(True)
            self.box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
            self.box.completer().setFilterMode(Qt.MatchFlag.MatchContains)
            self.box.completer().setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
            self.box.lineEdit().editingFinished.connect(self._show_what_holds)

    def offer(self, options: Sequence[tuple[Any, str]]) -> None:
        value = self.value()
        self.box.blockSignals(True)
        self.box.clear()
        self._values = [None, *(value for value, _ in options)]
        self.box.addItems([self._blank, *(name for _, name in options)])
        self.put(value)
        self.box.blockSignals(False)

    def value(self) -> Any:
        return self._values[max(self.box.currentIndex(), 0)]

    def _display(self, value: Any) -> None:
        if value not in self._values:
            self._values.append(value)
            self.box.addItem(", ".join(value) if isinstance(value, list) else str(value))
        self.box.setCurrentIndex(self._values.index(value))

    def _show_what_holds(self) -> None:
        self.box.setEditText(self.box.itemText(self.box.currentIndex()))


class Switch(Control):
    """On, the key is `word`. Off, it is whatever else the study had."""

    def __init__(self, way: Way, word: str, text: str) -> None:
        self.box = QCheckBox(text)
        super().__init__(way, self.box)
        self._word, self._other = word, None
        self.box.toggled.connect(lambda on: self.edited.emit())

    def value(self) -> Any:
        return self._word if self.box.isChecked() else self._other

    def _display(self, value: Any) -> None:
        self._other = None if value == self._word else value
        self.box.setChecked(value == self._word)


class TableFiles(Control):
    """Tables, with the hints that the study gives for them until others are chosen."""

    def __init__(self, way: Way, blank: str, *, several: bool = False) -> None:
        self.box, browse, clear = QLineEdit(), QToolButton(), QToolButton()
        super().__init__(way, self.box, browse, clear)
        self.sources: list[Settings] = []
        self._several = several
        self.box.setReadOnly(True)
        self.box.setPlaceholderText(blank)
        self._purpose = tr("Choose one or more files") if several else tr("Choose a file")
        browse.setText("…")
        browse.setToolTip(self._purpose)
        browse.clicked.connect(lambda: self._browse())
        clear.setText("✕")
        clear.setToolTip(tr("Use no file"))
        clear.clicked.connect(lambda: self._choose([]))

    def value(self) -> Any:
        spelt = [one["file"] if len(one) == 1 else one for one in self.sources]
        return None if not spelt else spelt if self._several else spelt[0]

    def _display(self, value: Any) -> None:
        self.sources = value if isinstance(value, list) else [value] if value else []
        self.box.setText(", ".join(Path(one["file"]).name for one in self.sources))
        self.box.setCursorPosition(0)
        self.box.setToolTip("".join(plain_tip(one["file"]) for one in self.sources))

    def _choose(self, paths: list[str]) -> None:
        self.put([{"file": str(Path(path))} for path in paths])
        self.edited.emit()

    def _browse(self) -> None:
        kinds = tr("Tables (*.csv *.xlsx *.xls *.ods *.txt *.dbf *.json *.zip);;All files (*)")
        start = self.sources[0]["file"] if self.sources else QgsProject.instance().homePath()
        ask = QFileDialog.getOpenFileNames if self._several else QFileDialog.getOpenFileName
        if chosen := ask(self, self._purpose, start, kinds)[0]:
            self._choose(chosen if self._several else [chosen])
