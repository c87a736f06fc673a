"""Population through time: arrays of places × years in and out. No geometry, no files."""
