"""Population in space: areas, overlay, capacity, basins, allocation and flows. No files."""
