"""Every method and scenario, for places and their sums."""
