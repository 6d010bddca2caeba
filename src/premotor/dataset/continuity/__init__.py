"""Where a recording is broken or disturbed: breaks, bad spans, a stimulator's pulses and the mains."""
