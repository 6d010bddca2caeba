"""A recording's events, from its tables, annotations or triggers."""
