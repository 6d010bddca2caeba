"""Which channels are electrodes, and where they lie."""
