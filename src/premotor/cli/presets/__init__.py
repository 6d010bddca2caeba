"""The configs of published studies, and fitting one to a dataset."""
