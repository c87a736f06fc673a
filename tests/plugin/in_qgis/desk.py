"""What a user does at QGIS's desk. This folder runs in QGIS's own Python, with no pytest."""

import csv
import faulthandler
import importlib
import json
import os
import shutil
import subprocess
import sys
import time
import traceback
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import Mock, patch

import qgis.utils
from qgis.core import QgsFeature, QgsGeometry, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QEvent, QObject, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QLabel, QToolButton

EXAMPLES = Path(__file__).parents[3] / "examples"
ODD = 'Olho d\'Água "<b>&" $(x) %PATH%'
UNCAUGHT = []
AREA, PRESET, DENSITY = 1, 2, 3  # columns of the table of classes


def start(call):
    def note(*error, **more):
        UNCAUGHT.append("".join(traceback.format_exception(*error[:3])))

    def work():
        status = 0
        try:
            sys.excepthook = qgis.utils.showException = note
            module, function = call.split(".")
            getattr(importlib.import_module(module), function)()
        except BaseException:
            traceback.print_exc(file=sys.__stderr__)
            status = 1
        qgis.utils.unloadPlugin("popgeo_qgis")
        print(*UNCAUGHT, file=sys.__stderr__, flush=True)
        sys.__stdout__.flush()
        os._exit(status)

    def refuse_dialogs():
        if dialog := QApplication.activeModalWidget():
            words = [label.text() for label in dialog.findChildren(QLabel)]
            UNCAUGHT.append(f"Nobody expected the dialog {dialog.windowTitle()}: {words}")
            dialog.close()

    watch = QTimer(QApplication.instance())
    watch.timeout.connect(refuse_dialogs)
    watch.start(2000)
    QTimer.singleShot(0, work)


def run_tests():
    install(os.environ["PLUGIN_ZIP"])
    outcomes = {}
    for name in os.environ["PLUGIN_TESTS"].split():
        module, function = name.split(".")
        folder = Path.cwd() / function[:40] / "São José d'Oeste & cia"
        folder.mkdir(parents=True)
        began = time.monotonic()
        faulthandler.dump_traceback_later(180, exit=True, file=sys.__stderr__)
        try:
            with patch.dict(os.environ):
                getattr(importlib.import_module(module), function)(folder)
            assert not UNCAUGHT, UNCAUGHT[0]
            outcomes[name] = ""
        except Exception:
            outcomes[name] = traceback.format_exc() + "".join(UNCAUGHT)
        UNCAUGHT.clear()
        restart_plugin()
        print(f"{name}: {time.monotonic() - began:.1f} s", file=sys.__stderr__, flush=True)
        Path("outcomes.json").write_text(json.dumps(outcomes))


def install(path):
    """As the button of Install from ZIP."""
    import pyplugin_installer

    pyplugin_installer.instance().installFromZipFile(str(path))
    assert "popgeo_qgis" in qgis.utils.active_plugins


def restart_plugin():
    qgis.utils.unloadPlugin("popgeo_qgis")
    for layer in QgsProject.instance().mapLayers().values():
        layer.rollBack()
    QgsProject.instance().clear()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    assert qgis.utils.loadPlugin("popgeo_qgis") and qgis.utils.startPlugin("popgeo_qgis")


def wait(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline and not UNCAUGHT, "it never happened"
        QTest.qWait(10)


def popgeo(*words):
    done = subprocess.run(
        [os.environ["POPGEO_PYTHON"], "-m", "popgeo", *map(str, words)], capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()


def rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def saturation(folder):
    return sum(int(row["saturation"]) for row in rows(Path(folder) / "tables" / "capacity.csv"))


def town(folder):
    shutil.copytree(EXAMPLES / "town", folder, dirs_exist_ok=True)
    return folder / "study.toml"


def add(path, name=None):
    layer = QgsVectorLayer(str(path), name or Path(path).stem)
    assert layer.isValid(), path
    return QgsProject.instance().addMapLayer(layer)


def square(number, side=1000):
    """100 ha each, side by side, on the central meridian of an equal-area projection."""
    west, south = number * 1000, 0
    corners = [(0, 0), (side, 0), (side, side), (0, side), (0, 0)]
    return f"POLYGON(({', '.join(f'{west + x} {south + y}' for x, y in corners)}))"


def scratch_layer(name, fields, records, kind="Polygon"):
    """`records` are a WKT, if the layer has polygons, and then the values."""
    from qgis.core import QgsCoordinateReferenceSystem, QgsField
    from qgis.PyQt.QtCore import QVariant

    layer = QgsVectorLayer(kind + "?crs=EPSG:4326", name, "memory")
    equal_area = "+proj=laea +lat_0=-15 +lon_0=-48 +ellps=GRS80 +units=m"
    layer.setCrs(QgsCoordinateReferenceSystem.fromProj(equal_area))
    types = {str: QVariant.String, float: QVariant.Double}
    layer.dataProvider().addAttributes([QgsField(one, types[of]) for one, of in fields.items()])
    layer.updateFields()
    layer.dataProvider().addFeatures([feature(layer, record) for record in records])
    return QgsProject.instance().addMapLayer(layer)


def feature(layer, record):
    made = QgsFeature(layer.fields())
    if layer.isSpatial():
        made.setGeometry(QgsGeometry.fromWkt(record[0]))
    made.setAttributes(list(record[layer.isSpatial() :]))
    return made


@contextmanager
def choosing(*paths):
    """The file dialogs answer with these paths."""
    one, every = (Mock(return_value=(said, "")) for said in (str(paths[0]), list(map(str, paths))))
    with patch.multiple(
        QFileDialog, getOpenFileName=one, getSaveFileName=one, getOpenFileNames=every
    ):
        yield


class User:
    """Works the panel through its widgets, and waits for it after each step."""

    def __init__(self):
        menus = qgis.utils.iface.pluginMenu().actions()
        next(one for one in menus if one.text() == "popgeo").menu().actions()[0].trigger()
        self.panel = qgis.utils.plugins["popgeo_qgis"].panel
        self.settle()

    def settle(self):
        QTest.qWait(1)
        wait(lambda: not self.panel.is_busy, 900)

    def find(self, name):
        found = self.panel.findChild(QObject, name)
        assert found is not None, name
        return getattr(found, "box", found)

    def press(self, name, *, settle=True):
        button = self.find(name)
        assert button.isEnabled() and button.isVisible(), name
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
        if settle:
            self.settle()

    def step(self, number):
        self.panel.tabs.setCurrentIndex(number - 1)
        self.settle()

    def pick(self, name, text):
        box = self.find(name)
        assert box.isEnabled() and box.findText(text) >= 0, (name, text)
        box.setCurrentIndex(box.findText(text))
        self.settle()

    def browse(self, name, *paths):
        with choosing(*paths):
            self.find(name).parent().findChild(QToolButton).click()
        self.settle()

    def open(self, path):
        self.panel.is_edited = False
        with choosing(path):
            self.press("open")

    def save_as(self, path):
        with choosing(path):
            self.press("save_as")

    def cell(self, name, column):
        table = self.find("classes")
        codes = [table.item(at, 0).text().partition("\n")[0] for at in range(table.rowCount())]
        at = codes.index(name)
        widget = table.cellWidget(at, column)
        return table.item(at, column) if widget is None else widget

    def type_density(self, name, text, *, settle=True):
        box = self.cell(name, DENSITY)
        box.selectAll()
        QTest.keyClicks(box, text) if text else QTest.keyClick(box, Qt.Key.Key_Delete)
        if settle:
            self.settle()

    def choose_preset(self, name, key):
        box = self.cell(name, PRESET)
        box.setCurrentIndex(box.findData(key))
        box.activated.emit(box.currentIndex())
        self.settle()

    @property
    def ps(self):
        return int("".join(filter(str.isdigit, self.find("ps").text())))

    @property
    def messages(self):
        told = self.find("messages")
        return [told.item(at).text() for at in range(told.count())]
