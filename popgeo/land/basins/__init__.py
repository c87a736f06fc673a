"""Municipalities in basins."""
