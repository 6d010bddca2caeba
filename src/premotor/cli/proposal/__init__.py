"""Proposing a first config for a dataset."""
