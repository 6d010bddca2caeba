"""The dataset as a whole, and what is amiss in it."""
