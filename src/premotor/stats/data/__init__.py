"""The tests that the config asks for, the rows that each is made on, and the form of a result."""
