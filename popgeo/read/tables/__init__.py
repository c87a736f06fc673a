"""A file into a grid of cells, and the tables in it."""
