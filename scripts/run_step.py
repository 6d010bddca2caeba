"""Hands a Snakemake job to the library function that its step names."""

import sys
from pathlib import Path

# A conda environment holds the libraries alone, so premotor comes from the checkout.
sys.path.append(str(Path(snakemake.scriptdir).parent / "src"))

from premotor.workflow.running.warm import run_warm

inputs = {name: [files] if isinstance(files, str) else list(files) for name, files in snakemake.input.items()}
sys.exit(run_warm(snakemake.params.job, inputs, dict(snakemake.output.items()), snakemake.log[0]))
