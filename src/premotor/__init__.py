"""From a raw BIDS EEG dataset and one YAML file to a finished study of movement."""

from pathlib import Path

from premotor.core.errors import PremotorError
from premotor.reader.results import Results, open_results

__version__ = "0.1.0"
__all__ = ["PremotorError", "Results", "__version__", "open_results", "workflow_file"]


def workflow_file(name: str) -> Path:
    """One of the workflow's own files, such as `Snakefile`: inside an installed package, or at a checkout's root."""
    package = Path(__file__).parent
    packaged = package / "workflow_files"
    return (packaged if packaged.is_dir() else package.parents[1]) / name
