"""A layer as popgeo reads it: its own file, or a copy where QGIS shows something else."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeature,
    QgsFields,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from .process import Failure, scratch
from .words import tr

_ONE_LAYER = (".shp", ".geojson", ".fgb")
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods")
# A layer's own `fid` may be text, or repeat after a merge, which a GeoPackage's key may not.
_OWN_COLUMNS = ["FID=popgeo_fid", "GEOMETRY_NAME=popgeo_geometry", "SPATIAL_INDEX=NO"]


def address(layer: Any) -> dict[str, Any]:
    return dict(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()))


def file_of(layer: Any) -> Path | None:
    is_local = layer.providerType() in ("ogr", "delimitedtext")
    path = address(layer).get("path") if is_local else None
    return Path(path) if path else None


def is_as_stored(layer: Any, used: Iterable[str]) -> bool:
    """No edit, no filter, and the fields that matter are columns of the file."""
    stored = layer.dataProvider()
    keys = stored.pkAttributeIndexes()  # popgeo does not see a GeoPackage's `fid`
    names = {field.name().lower() for at, field in enumerate(stored.fields()) if at not in keys}
    is_changed = layer.isModified() or layer.subsetString()
    return not is_changed and all(name.lower() in names for name in used if name)


def own_file(layer: Any, used: Iterable[str]) -> dict[str, str] | None:
    """The study's keys for a layer whose file holds just what QGIS shows."""
    path, parts = file_of(layer), address(layer)
    if not (path and path.is_file() and is_as_stored(layer, used)):
        return None
    if parts.get("vsiPrefix") or parts.get("geometryType") or layer.providerType() != "ogr":
        return None
    if layer.crs() != layer.dataProvider().crs():
        return None
    if path.suffix.lower() == ".gpkg" and parts.get("layerName"):
        return {"file": str(path), "layer": parts["layerName"]}
    is_alone = path.suffix.lower() == ".gpkg" and layer.dataProvider().subLayerCount() == 1
    return {"file": str(path)} if is_alone or path.suffix.lower() in _ONE_LAYER else None


def own_table(layer: Any) -> dict[str, str] | None:
    """popgeo reads semicolons and decimal commas better than QGIS does."""
    path, sheet = file_of(layer), address(layer).get("layerName")
    if not (path and path.is_file() and path.suffix.lower() in _TABLES):
        return None
    if not is_as_stored(layer, layer.fields().names()):
        return None
    has_sheets = sheet and path.suffix.lower() in (".xlsx", ".xls", ".ods")
    return {"file": str(path), **({"sheet": str(sheet)} if has_sheets else {})}


def file_name(name: str) -> str:
    """popgeo's messages name the file, so a copy is called after its layer."""
    return re.sub(r"[^\w ()-]+", "_", name)[:40].strip() or "_"


def copy_layer(
    source: Any, features: Iterable[Any], name: str, is_cancelled: Callable[[], bool] = bool
) -> Path:
    path = scratch() / f"{file_name(name)}.gpkg"
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.layerOptions = "GPKG", "layer", _OWN_COLUMNS
    kind = QgsWkbTypes.multiType(source.wkbType())

    def shapes() -> Iterable[Any]:
        for feature in features:
            if is_cancelled():
                return
            yield feature

    _write(path, source.fields(), kind, source.sourceCrs(), options, shapes())
    return path


def copy_table(source: Any, name: str) -> Path:
    """As a workbook, in which a number is a number whatever the decimal mark."""
    path, fields = scratch() / f"{file_name(name)}.xlsx", QgsFields()
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName = "XLSX", "table"
    for field in source.fields():
        if field.name().lower() != "fid":
            fields.append(field)

    def rows() -> Iterable[Any]:
        for feature in source.getFeatures():
            row = QgsFeature(fields)
            row.setAttributes([feature[name] for name in fields.names()])
            yield row

    _write(path, fields, QgsWkbTypes.Type.NoGeometry, source.sourceCrs(), options, rows())
    return path


def _write(path: Path, fields: Any, kind: Any, crs: Any, options: Any, rows: Iterable[Any]) -> None:
    context = QgsCoordinateTransformContext()
    writer = QgsVectorFileWriter.create(str(path), fields, kind, crs, context, options)
    is_sound = writer.hasError() == QgsVectorFileWriter.WriterError.NoError
    is_sound = is_sound and all(writer.addFeature(row) for row in rows)
    reason = writer.errorMessage()
    del writer  # which closes the file
    if not is_sound:
        raise Failure(
            tr(
                'The layer "{name}" could not be copied for popgeo: {reason}. Export it as a '
                "GeoPackage, and use that.",
                name=path.stem,
                reason=reason,
            )
        )
