"""The textbook curves, and how they are fitted."""
