"""Ps, the parent and the urban split."""
