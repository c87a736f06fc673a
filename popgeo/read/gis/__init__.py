"""The GIS formats behind `popgeo.read.layers`, one to a module."""
