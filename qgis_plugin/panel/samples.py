"""Enough of a layer for popgeo to guess what it is: its name, and some rows with their places."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsProject,
    QgsWkbTypes,
)

_ROWS = 1000


def sample(layer: Any, role: str | None = None) -> dict[str, Any]:
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    transform = QgsCoordinateTransform(layer.crs(), degrees, QgsProject.instance())
    has_area = layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry
    names, features = layer.fields().names(), []
    for feature in layer.getFeatures(QgsFeatureRequest().setLimit(_ROWS)):
        centre = feature.geometry().boundingBox().center()
        with suppress(QgsCsException):
            centre = transform.transform(centre)
        x, y = centre.x(), centre.y()
        ring = [[x, y], [x + 1e-6, y], [x, y + 1e-6], [x, y]]
        shape = ("Polygon", [ring]) if has_area else ("Point", [x, y])
        values = {
            name: value if isinstance(value, (str, int, float)) else None
            for name, value in zip(names, feature.attributes())
            if name not in ("geometry", "fid")
        }
        features.append(
            {"geometry": dict(zip(("type", "coordinates"), shape)), "properties": values}
        )
    return {"name": layer.name(), "role": role, "features": features}
