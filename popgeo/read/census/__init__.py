"""A grid into counts of people."""
