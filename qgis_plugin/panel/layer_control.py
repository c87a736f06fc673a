"""The choice of one of the project's layers, with its fields, for a section of the study."""

from __future__ import annotations

import shutil
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox

from .. import sources
from ..process import Failure
from ..words import tr
from .controls import Change, Choice, ComboBox, Settings, Way, at
from .preview import is_preview

_SOURCE_KEYS = ("file", "layer", "crs", "encoding")
_AS_IN_THE_STUDY = "?"  # a file that is no layer of the project
_CHANGES = ("layerModified", "editingStopped", "subsetStringChanged", "crsChanged", "dataChanged")


def candidates(*, polygons: bool = False) -> list[Any]:
    nodes = QgsProject.instance().layerTreeRoot().findLayers()
    return [
        layer
        for layer in dict.fromkeys(node.layer() for node in nodes)
        if isinstance(layer, QgsVectorLayer)
        and layer.isValid()
        and layer.isSpatial()
        and not is_preview(layer)
        and (not polygons or layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry)
    ]


class LayerControl(QObject):
    picked = pyqtSignal()  # another layer
    edited = pyqtSignal()  # anything that popgeo would read differently

    def __init__(self, way: Way, role: str, fields: Mapping[str, str], parent: Any) -> None:
        super().__init__(parent)
        self.way, self.role = way, role
        self.box = ComboBox()
        self.box.setObjectName(role)
        self.only_selected = QCheckBox(tr("Selected only"))
        self.only_selected.setObjectName(f"{role}.selected")
        self.fields = {key: Choice((*way, key), blank) for key, blank in fields.items()}
        self.layer: Any = None
        self._stored: Settings = {}  # as in the study file
        self._stored_as: tuple[str, str] | None = None  # the layer that it is, and that one's CRS
        self._keeps_stored = False
        self._has_members = False
        self._copy: Path | None = None  # of what is on screen, while that has not changed
        self._saved_copy: tuple[Path, Path] | None = None  # which copy was saved, and where
        self.box.currentIndexChanged.connect(self._chosen)
        self.only_selected.toggled.connect(self._changed)
        for field in self.fields.values():
            field.edited.connect(self.edited)

    @property
    def is_set(self) -> bool:
        return self.layer is not None or self._keeps_stored

    def load(self, settings: Settings, *, just_saved: bool) -> None:
        section = at(settings, self.way) or {}
        self._stored = {key: section[key] for key in _SOURCE_KEYS if key in section}
        self._has_members = "members" in section
        file = self._stored.get("file")
        is_own_copy = just_saved and file and self._saved_copy and _same(file, self._saved_copy[1])
        if not is_own_copy:
            self._saved_copy = None
            layer = _layer_of(self._stored, may_add=not just_saved) if file else None
            self.use(layer, keeps_stored=bool(file))
        is_file = self.layer is not None and not is_own_copy
        self._stored_as = (self.layer.id(), self.layer.crs().toWkt()) if is_file else None
        for field in self.fields.values():
            field.load(settings)

    def use(self, layer: Any, *, keeps_stored: bool = False) -> None:
        for signal, slot in self._signals():
            signal.disconnect(slot)
        self.layer, self._copy = layer, None
        self._keeps_stored = keeps_stored and layer is None
        for signal, slot in self._signals():
            signal.connect(slot)
        self.only_selected.blockSignals(True)
        self.only_selected.setChecked(False)
        self.only_selected.blockSignals(False)
        self.only_selected.setEnabled(layer is not None)
        for field in self.fields.values():
            if not self._keeps_stored:
                field.put(None)
        self._list_fields()
        self.list_layers()

    def list_layers(self) -> None:
        self.box.blockSignals(True)
        self.box.clear()
        self.box.addItem(tr("(none)"), "")
        if self._keeps_stored:
            self.box.addItem(Path(self._stored["file"]).name, _AS_IN_THE_STUDY)
        listed = candidates(polygons=self.role != "exclusions")
        for layer in dict.fromkeys([*listed, *([] if self.layer is None else [self.layer])]):
            self.box.addItem(layer.name(), layer.id())
        chosen = self.layer.id() if self.layer is not None else _AS_IN_THE_STUDY
        self.box.setCurrentIndex(max(self.box.findData(chosen), 0))
        self.box.blockSignals(False)

    def changes(self, study: Path | None = None) -> list[Change]:
        """Given the study that is being saved, a copy of the layer is put beside it."""
        if not self.is_set:
            # The committees' list of members stands without polygons.
            keys = (*_SOURCE_KEYS, *self.fields, "rule", "seats", "min_share")
            ways = [(*self.way, key) for key in keys] if self._has_members else [self.way]
            return [(way, None) for way in ways] if self._stored.get("file") else []
        source = self._source(study)
        moved = [((*self.way, key), source.get(key)) for key in _SOURCE_KEYS]
        named = [change for field in self.fields.values() for change in field.changes()]
        return ([] if _same_source(source, self._stored) else moved) + named

    def copy_notice(self) -> str | None:
        if not (self.layer is not None and self._saved_copy and self._own_file() is None):
            return None
        return tr(
            '"{name}" is not a file as it stands on screen, so the study uses a copy: {file}.',
            name=self.layer.name(),
            file=f"{self._saved_copy[1].parent.name}/{self._saved_copy[1].name}",
        )

    def _own_file(self) -> Settings | None:
        layer, used = self.layer, [field.value() or "" for field in self.fields.values()]
        if self.only_selected.isChecked():
            return None
        is_stored = self._stored_as == (layer.id(), layer.crs().toWkt())
        # A study may spell a field in its own way, and name a file that only popgeo reads well.
        known = [name for name in used if name in layer.fields().names()]
        if is_stored and sources.is_as_stored(layer, known):
            return self._stored
        return sources.own_file(layer, used)

    def _source(self, study: Path | None) -> Settings:
        if self.layer is None:
            return self._stored
        if own := self._own_file():
            return own
        if self._copy is None:
            layer, selected = self.layer, self.only_selected.isChecked()
            features = layer.getSelectedFeatures() if selected else layer.getFeatures()
            self._copy = sources.copy_layer(layer, features, layer.name())
        if study:
            self._save_copy(self._copy, study.with_name(f"{study.stem}-layers"))
        if self._saved_copy and self._saved_copy[0] == self._copy:
            return {"file": str(self._saved_copy[1])}
        return {"file": str(self._copy)}

    def _save_copy(self, copy: Path, folder: Path) -> None:
        """It replaces only the copy that it saved before, and not while that is on screen."""
        earlier = self._saved_copy[1] if self._saved_copy else None
        if earlier and earlier.parent == folder and earlier.is_file():
            if self._saved_copy == (copy, earlier):
                return
            is_shown = any(_same(earlier, sources.file_of(one)) for one in candidates())
            earlier = None if is_shown else earlier
        else:
            earlier = None
        names = (copy.name if n == 1 else f"{copy.stem}-{n}.gpkg" for n in count(1))
        target = earlier or next(folder / name for name in names if not (folder / name).exists())
        try:
            folder.mkdir(exist_ok=True)
            shutil.copyfile(copy, partial := target.with_suffix(".part"))
            partial.replace(target)
        except OSError as error:
            raise Failure(
                tr(
                    "{file} could not be written ({reason}). Save the study in another folder.",
                    file=target,
                    reason=error.strerror,
                )
            ) from error
        self._saved_copy = (copy, target)

    def _signals(self) -> list[tuple[Any, Any]]:
        if self.layer is None:
            return []
        return [
            *((getattr(self.layer, name), self._changed) for name in _CHANGES),
            (self.layer.selectionChanged, self._selected),
            (self.layer.updatedFields, self._fields_changed),
            (QgsProject.instance().layerWillBeRemoved[str], self._removed),
        ]

    def _list_fields(self) -> None:
        names = [] if self.layer is None else self.layer.fields().names()
        for field in self.fields.values():
            field.offer([(name, name) for name in names])

    def _chosen(self, index: int) -> None:
        self.use(QgsProject.instance().mapLayer(self.box.itemData(index)))
        self.picked.emit()
        self.edited.emit()

    def _changed(self, *details: object) -> None:
        self._copy = None
        self.edited.emit()

    def _selected(self, *details: object) -> None:
        if self.only_selected.isChecked():
            self._changed()

    def _fields_changed(self) -> None:
        self._list_fields()
        self._changed()

    def _removed(self, identifier: str) -> None:
        """The study goes back to the file that it names, never to some other layer."""
        if identifier != self.layer.id():
            return
        self.use(None, keeps_stored=bool(self._stored.get("file")))
        if self._keeps_stored:
            for field in self.fields.values():
                field.revert()
        self.edited.emit()


def _same(one: Path | str | None, other: Path | str | None) -> bool:
    return bool(one and other and Path(one).resolve() == Path(other).resolve())


def _same_source(one: Settings, other: Settings) -> bool:
    hints = all(one.get(key) == other.get(key) for key in _SOURCE_KEYS[1:])
    return hints and _same(one.get("file"), other.get("file"))


def _layer_of(source: Settings, *, may_add: bool) -> Any:
    """The project's unfiltered layer of this file."""
    path, name = Path(source["file"]).resolve(), source.get("layer")
    crs = QgsCoordinateReferenceSystem(source.get("crs", ""))
    for layer in candidates():
        is_it = _same(path, sources.file_of(layer)) and not layer.subsetString()
        if is_it and name in (None, sources.address(layer).get("layerName")):
            return layer
    if not may_add:
        return None
    layer = QgsVectorLayer(f"{path}|layername={name}" if name else str(path), name or path.stem)
    if not layer.isValid():
        return None
    if crs.isValid():
        layer.setCrs(crs)
    QgsProject.instance().addMapLayer(layer)
    return layer
