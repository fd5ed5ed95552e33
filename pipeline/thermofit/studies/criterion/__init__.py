"""A criterion equation: a power law in dimensionless groups."""
