"""Comparing published results with a rerun."""
