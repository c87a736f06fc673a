"""Places, committees and sectors on the map."""
