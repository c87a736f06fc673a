"""The first step: the census and the layers, with popgeo's guesses filled in."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QFormLayout, QLabel, QVBoxLayout, QWidget

from ..results import OURS
from ..words import tr
from .controls import (
    Amount,
    Change,
    Choice,
    Control,
    Line,
    Settings,
    Switch,
    TableFiles,
    Way,
    at,
    button,
    plain_label,
    row,
)
from .layer_control import LayerControl, candidates
from .samples import sample
from .server import Reply, Server

_LOCAL = ("ogr", "memory", "spatialite", "postgres", "virtual")  # quick enough to sample unasked
_MOST_SAMPLED = 40
# Guesses that have no control, and what brings each.
_UNSHOWN: dict[Way, str] = {("projection", "start"): "census", ("sectors", "kind"): "sectors"}


class DataPage(QWidget):
    edited = pyqtSignal()
    land_edited = pyqtSignal()
    failed = pyqtSignal(list)

    def __init__(self, server: Server) -> None:
        super().__init__()
        self._server = server
        self._settings: Settings = {}
        self._unshown: dict[Way, Any] = {}
        self._loads = 0
        self._place_is_chosen = False
        self._make_controls()
        self._lay_out()
        for control in self._controls:
            control.edited.connect(self.edited)
        for layer in self.layers:
            layer.edited.connect(self.edited)
            layer.picked.connect(partial(self._layer_picked, layer))
        of_the_land: list[Any] = [*self._land, self.land_use, self.buffer]
        for part in of_the_land:
            part.edited.connect(self.land_edited)
        self.edited.connect(self._enable)
        self.census.edited.connect(self._census_picked)
        self.place.edited.connect(partial(setattr, self, "_place_is_chosen", True))
        self._relist = QTimer(self)
        self._relist.setSingleShot(True)
        self._relist.timeout.connect(self._list_layers)
        tree = QgsProject.instance().layerTreeRoot()
        for signal in (tree.addedChildren, tree.removedChildren, tree.nameChanged):
            signal.connect(self._layers_changed)

    def _make_controls(self) -> None:
        def layer(way: Way, role: str, **fields: str) -> LayerControl:
            return LayerControl(way, role, fields, self)

        choose, none = tr("(choose)"), tr("(none)")
        self.title = Line(("title",))
        self.census = TableFiles(
            ("census", "files"), tr("one or more, from IBGE or your own"), several=True
        )
        self.place = Choice(("census", "places"), tr("(all in the table)"), searchable=True)
        self.state = Line(("census", "state"))
        self.state.box.setPlaceholderText(tr("(all in the table)"))
        self.horizon = Amount(("horizon",), (0, 2300), 0)
        self.horizon.box.setSpecialValueText(tr("(default)"))
        self.method = Choice(("projection", "method"), tr("(default: automatic)"))
        self.capped = Switch(
            ("projection", "saturation"), "zoning", tr("Limit growth to the zoning's Ps")
        )
        self.zoning = layer(("zoning",), "zoning", class_field=choose, name_field=none)
        self.land_use = TableFiles(("zoning", "land_use"), tr("or type them in step 2"))
        self.sectors = layer(("sectors",), "sectors", id_field=choose)
        self.counts = TableFiles(("sectors", "census"), tr("a table by sector"))
        self.tracts = layer(("sectors", "tracts"), "tracts", population_field=choose)
        self.counted_in = Amount(("sectors", "tracts", "year"), (0, 2300), 0)
        self.counted_in.box.setSpecialValueText(tr("(that of the last census)"))
        self.excluded = layer(("exclusions", 0), "exclusions")
        self.buffer = Amount(("exclusions", 0, "buffer_m"), (0, 100_000), 0, " m")
        self.basins = layer(("committees",), "basins", name_field=choose)
        self._land = [self.zoning, self.sectors, self.excluded]
        self.layers = [*self._land, self.tracts, self.basins]
        self._controls: list[Control] = [self.title, self.census, self.place, self.horizon]
        self._controls += [self.method, self.capped, self.land_use, self.counts, self.buffer]
        self._controls += [self.state, self.counted_in]

    def _lay_out(self) -> None:
        def layer(control: LayerControl) -> Any:
            line = row(control.box, control.only_selected)
            line.setStretch(0, 1)
            line.setSpacing(6)
            return line

        groups = {
            tr("Population"): [
                (tr("Title"), self.title),
                (tr("Census tables"), self.census),
                (tr("Place"), self.place),
                (tr("States"), self.state),
                (tr("Horizon"), self.horizon),
                (tr("Method"), self.method),
            ],
            tr("Zoning"): [
                (tr("Layer"), layer(self.zoning)),
                (tr("Class field"), self.zoning.fields["class_field"]),
                (tr("Name field"), self.zoning.fields["name_field"]),
                (tr("Densities"), self.land_use),
                (tr("Land excluded"), layer(self.excluded)),
                (tr("Buffer"), self.buffer),
                ("", self.capped),
            ],
            tr("Sectors"): [
                (tr("Layer"), layer(self.sectors)),
                (tr("Name field"), self.sectors.fields["id_field"]),
                (tr("Residents"), self.counts),
                (tr("or census tracts"), layer(self.tracts)),
                (tr("Residents field"), self.tracts.fields["population_field"]),
                (tr("Year counted"), self.counted_in),
            ],
            tr("Basins"): [
                (tr("Layer"), layer(self.basins)),
                (tr("Name field"), self.basins.fields["name_field"]),
            ],
        }
        page = QVBoxLayout(self)
        page.addWidget(button("guess", tr("Guess from the project's layers"), self.guess_layers))
        labels = (label for rows in groups.values() for label, _ in rows)
        widest = max(map(self.fontMetrics().horizontalAdvance, labels))
        for title, rows in groups.items():
            group = QgsCollapsibleGroupBoxBasic(title)
            form = QFormLayout(group)
            form.setVerticalSpacing(3)
            for label, content in rows:
                name = QLabel(label)
                name.setMinimumWidth(widest)  # so that the groups line up
                form.addRow(*([name] if label else []), content)
            page.addWidget(group)
        self._others = plain_label()
        page.addWidget(self._others)
        page.addStretch()

    def load(self, content: Settings, *, just_saved: bool = False) -> None:
        self._settings = settings = content["settings"]
        self._unshown, self._loads = {}, self._loads + 1
        self.method.offer([tuple(pair) for pair in content["methods"]])
        for control in self._controls:
            control.load(settings)
        for layer in self.layers:
            layer.load(settings, just_saved=just_saved)
        self._place_is_chosen = bool(self.census.sources)
        self._enable()
        self._others.setText(self._not_shown())
        if not just_saved:
            self.place.offer([])
            if self.census.sources:
                self._guess([], [])

    def changes(self, study: Path | None = None, *, land_only: bool = False) -> list[Change]:
        """Layers first: they make the sections that the other keys go in."""
        layers = self._land if land_only else self.layers
        # The place's households give a density to classes that count dwellings.
        of_land = [self.census, self.place, self.land_use, self.buffer]
        controls = of_land if land_only else self._controls
        changes = [change for layer in layers for change in layer.changes(study)]
        changes += [change for control in controls for change in control.changes()]
        # These went with their layers. The next exclusion has moved up, and keeps its own buffer.
        owned = {self.buffer.way: self.excluded, self.counted_in.way: self.tracts}
        changes = [one for one in changes if one[0] not in owned or owned[one[0]].is_set]
        if land_only:
            return changes
        if not self._has_people() and at(self._settings, self.census.way):
            return [*changes, (("census",), None), (("projection",), None)]
        brought = {"census": self.census.sources, "sectors": self.sectors.is_set}
        return changes + [pair for pair in self._unshown.items() if brought[_UNSHOWN[pair[0]]]]

    def missing(self) -> list[str]:
        """Fields that a chosen layer cannot do without."""
        needed = {
            self.zoning: ("class_field", tr("Choose the zoning's class field, in step 1.")),
            self.sectors: ("id_field", tr("Choose the sectors' name field, in step 1.")),
            self.tracts: ("population_field", tr("Choose the tracts' residents field, in step 1.")),
            self.basins: ("name_field", tr("Choose the basins' name field, in step 1.")),
        }
        return [
            words
            for layer, (key, words) in needed.items()
            if layer.is_set and not layer.fields[key].value()
        ]

    def guess_layers(self) -> None:
        taken = [control.layer for control in self.layers]
        free = [
            layer
            for layer in candidates()
            if layer not in taken
            and layer.providerType() in _LOCAL
            and not layer.customProperty(OURS)
        ]
        self._guess(free[:_MOST_SAMPLED], [c for c in self.layers if not c.is_set])

    def shut_down(self) -> None:
        tree = QgsProject.instance().layerTreeRoot()
        for signal in (tree.addedChildren, tree.removedChildren, tree.nameChanged):
            signal.disconnect(self._layers_changed)
        for layer in self.layers:
            layer.use(None)

    def _guess(self, free: list[Any], to_fill: list[LayerControl], *, people: bool = False) -> None:
        chosen = [(c.layer, c.role) for c in self.layers if c.layer is not None]
        samples = [(layer.id(), sample(layer, role)) for layer, role in chosen]
        samples += [(layer.id(), sample(layer)) for layer in free]
        samples = [(key, one) for key, one in samples if one["features"]]
        then = partial(self._guessed, self._loads, [key for key, _ in samples], to_fill, people)
        self._server.ask(
            "guess", then, census=self.census.sources, layers=[one for _, one in samples]
        )

    def _guessed(
        self, load: int, ids: list[str], to_fill: list[LayerControl], people: bool, reply: Reply
    ) -> None:
        if load != self._loads:  # another study has been opened since
            return
        self.failed.emit(reply.faults)
        if not reply.content:
            return
        guessed = reply.content["settings"]
        self.place.offer([([code], name) for code, name in reply.content["places"]])
        filled = [control for control in to_fill if self._fill(control, guessed, ids)]
        if people or filled:
            self._fill_people(guessed)
            for way, bringer in _UNSHOWN.items():
                is_new = self.sectors in filled if bringer == "sectors" else not self._had_census()
                if is_new and at(guessed, way):
                    self._unshown[way] = at(guessed, way)
            self.edited.emit()
            self.land_edited.emit()

    def _fill(self, control: LayerControl, guessed: Settings, ids: list[str]) -> bool:
        section = at(guessed, control.way) or {}
        layer = (
            QgsProject.instance().mapLayer(ids[int(section["file"])]) if "file" in section else None
        )
        if layer is None or control.layer not in (None, layer):
            return False
        if control.layer is None:
            if control is self.tracts and (self.counts.sources or not self.sectors.is_set):
                return False
            control.use(layer)
        for key, field in control.fields.items():
            field.put(field.value() or section.get(key))
        if control is self.excluded:
            self.buffer.put(section["buffer_m"])
        elif control is self.tracts:
            self.counted_in.put(section.get("year"))
        return True

    def _fill_people(self, guessed: Settings) -> None:
        if not self.census.sources:
            return
        if not self._place_is_chosen:
            self.place.put(at(guessed, self.place.way))
        if not self._had_census():
            self.state.put(self.state.value() or at(guessed, self.state.way))
            self.horizon.put(self.horizon.value() or guessed.get("horizon"))
            if self.place.value() and not self._place_is_chosen:
                self.title.put(self.title.value() or guessed["title"])

    def _census_picked(self) -> None:
        self._place_is_chosen = False
        self.place.put(None)
        self.place.offer([])
        if self.census.sources:
            self._guess([], [], people=True)
        else:
            self.state.put(None)
            self.method.put(None)
            self.capped.put(None)

    def _layer_picked(self, control: LayerControl) -> None:
        if control.is_set:
            self._guess([], [control])
        elif control is self.zoning:
            self.land_use.put(None)
            self.capped.box.setChecked(False)
            self.excluded.use(None)
        elif control is self.sectors:
            self.counts.put(None)
            self.tracts.use(None)
        if not self.excluded.is_set:
            self.buffer.put(None)

    def _had_census(self) -> bool:
        return bool(at(self._settings, self.census.way))

    def _has_people(self) -> bool:
        return bool(self.census.sources or at(self._settings, ("census", "fetch")))

    def _enable(self) -> None:
        self.state.setEnabled(self._has_people() or self.basins.is_set)
        for control in (self.place, self.method):
            control.setEnabled(self._has_people())
        self.capped.setEnabled(self.zoning.is_set and self._has_people())
        for widget in (self.land_use, self.excluded.box):
            widget.setEnabled(self.zoning.is_set)
        self.buffer.setEnabled(self.excluded.is_set)
        self.counted_in.setEnabled(self.tracts.is_set)
        self.tracts.box.setEnabled(self.sectors.is_set)
        for layer in self.layers:
            for field in layer.fields.values():
                field.setEnabled(layer.is_set)

    def _not_shown(self) -> str:
        """What else bears on the numbers, so that the panel is not taken for the whole study."""
        shown = {control.way for control in self._controls} | {("format",), ("language",)}
        shown |= {("zoning", "occupancy"), *_UNSHOWN}
        for layer in self.layers:
            shown |= {(*layer.way, key) for key in ("file", "layer", *layer.fields)}
        others = _outside(self._settings, (), shown)
        if not others:
            return ""
        return tr("The study file also sets, and keeps: {keys}.", keys=", ".join(others))

    def _layers_changed(self, *details: object) -> None:
        self._relist.start()

    def _list_layers(self) -> None:
        for layer in self.layers:
            layer.list_layers()


def _outside(value: Any, way: Way, shown: set[Way]) -> list[str]:
    if way in shown:
        return []
    if not any(one[: len(way)] == way for one in shown):
        return [".".join(str(step + 1) if isinstance(step, int) else step for step in way)]
    parts = enumerate(value) if isinstance(value, list) else value.items()
    return [name for step, part in parts for name in _outside(part, (*way, step), shown)]
