"""A measure that the lab writes itself, as one Python function."""
