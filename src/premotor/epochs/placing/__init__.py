"""Where each trial lies in the cleaned signal, or why it has no place there."""
