"""What several kinds of analysis use, and the list of the kinds."""
