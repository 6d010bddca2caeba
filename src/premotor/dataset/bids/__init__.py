"""The dataset's recordings, and what their names, sidecars and headers say. No signal is read here."""
