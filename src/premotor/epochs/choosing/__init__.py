"""Which events a condition takes."""
