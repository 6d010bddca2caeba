"""How reliable each measure is, and how that grows with the number of trials."""
