"""Tests over all points of an array."""
