"""A run: each step joins what the stages know, for one purpose."""
