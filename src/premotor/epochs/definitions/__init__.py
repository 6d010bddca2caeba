"""The settings of a set of trials, and of the jobs that make it."""
