"""An analysis's figures, split by group, session or condition."""
