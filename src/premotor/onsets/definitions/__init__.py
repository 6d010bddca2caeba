"""A detector's settings, and the form of what it reads and finds."""
