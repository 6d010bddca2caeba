"""What tells whether a finished job still stands."""
