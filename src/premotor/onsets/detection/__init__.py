"""Finding the movements in a signal, and the cues that they answer."""
