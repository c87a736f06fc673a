"""The GeoPackage and its QGIS project."""
