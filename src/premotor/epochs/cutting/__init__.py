"""Cutting the trials from the signal, and rejecting or repairing those with artefacts."""
