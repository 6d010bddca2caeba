"""Tests of means, ranks and correlations."""
