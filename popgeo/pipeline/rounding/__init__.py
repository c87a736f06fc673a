"""Whole people, so that every printed total is the sum of its printed parts."""
