"""Handing the jobs to Snakemake, and running one of them."""
