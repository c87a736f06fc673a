"""How many people a zoning holds."""
