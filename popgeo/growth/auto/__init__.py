"""The default method, and the coefficients behind it."""
