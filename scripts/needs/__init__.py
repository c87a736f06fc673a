"""What the coefficients of households and ages are derived from, and how."""
