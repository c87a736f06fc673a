"""Putting files in place, with nothing lost."""
