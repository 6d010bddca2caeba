"""From a checked study to its jobs: one module for each stage, and `build`, which joins them."""
