"""Population projections and zoning capacity for Brazilian planners."""
