"""Runs one job: python run_step.py PACKAGES JOB.json

JOB.json names the job's function in the premotor package, with its settings, inputs and outputs.
"""

import sys

packages, job_file = sys.argv[1:]
# A conda environment holds the libraries alone, so premotor comes from where Snakemake found it.
sys.path.append(packages)

from premotor.workflow.running.client import run_warm  # noqa: E402

sys.exit(run_warm(job_file))
