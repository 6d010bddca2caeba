"""The steps that write a session's trials and events."""
