"""Public data that is downloaded when the user asks for it."""
