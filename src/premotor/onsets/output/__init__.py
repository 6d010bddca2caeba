"""The steps that write the movements' tables and figures."""
