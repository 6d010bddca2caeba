"""Opening a results folder in Python. Nothing here writes."""
