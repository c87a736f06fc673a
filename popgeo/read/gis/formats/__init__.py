"""The GIS formats, one to a module."""
