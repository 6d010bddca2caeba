"""Checking the detectors against the dataset, before any job."""
