"""How the shipped coefficients are derived from Brazil's censuses."""
