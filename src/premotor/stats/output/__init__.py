"""Making a test, and writing its tables, sentences and figures."""
