"""The HTML pages, and the archive of them."""
