"""Brazil's states and municipalities, and the ways tables name them."""
