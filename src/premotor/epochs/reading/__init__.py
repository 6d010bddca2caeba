"""A session's finished trials, as analyses read them."""
