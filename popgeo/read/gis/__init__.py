"""GIS layers, whatever their format."""
