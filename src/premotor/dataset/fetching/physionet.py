"""PhysioNet's EEG Motor Movement/Imagery Dataset (Schalk et al. 2004), converted to BIDS."""

import bz2
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

import mne
import mne_bids

from premotor.core.errors import PremotorError, unknown
from premotor.dataset.bids.progress import progress
from premotor.dataset.fetching.downloads import download_folder

_LABELS_START, _LABEL_LENGTH = 256, 16
_FISTS = {"T0": "rest", "T1": "left", "T2": "right"}
_LIMBS = {"T0": "rest", "T1": "fists", "T2": "feet"}
# For each task: PhysioNet's runs, and what their markers stand for.
TASKS = {
    "fists": ((3, 7, 11), _FISTS),
    "imaginedfists": ((4, 8, 12), _FISTS),
    "limbs": ((5, 9, 13), _LIMBS),
    "imaginedlimbs": ((6, 10, 14), _LIMBS),
    "eyesopen": ((1,), {"T0": "rest"}),
    "eyesclosed": ((2,), {"T0": "rest"}),
}


def convert_physionet(
    bids_root: Path,
    participants: Sequence[int],
    tasks: Sequence[str] = ("fists",),
    source: Path | None = None,
) -> None:
    """Write a new BIDS dataset from the files in `source`, or from MNE's download of them."""
    for task in set(tasks) - set(TASKS):
        raise PremotorError(f"--tasks: {unknown('task', task, TASKS)}")
    if bids_root.exists():
        raise PremotorError(f"{bids_root} exists already. Remove it, or choose another folder.")
    bids_root.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=bids_root.parent) as scratch, mne.use_log_level("error"):
        staged = Path(scratch, "bids")
        wanted = [(participant, task, run) for participant in participants for task in tasks for run in TASKS[task][0]]
        for participant, task, run in progress(wanted, "Converting"):
            edf = _find(source, participant, run, Path(scratch))
            target = mne_bids.BIDSPath(f"{participant:03}", task=task, run=run, root=staged)
            _convert_run(edf, TASKS[task][1], target)
        mne_bids.make_dataset_description(
            path=staged,
            name="EEG Motor Movement/Imagery Dataset",
            data_license="ODC-By-1.0",
            authors=["G. Schalk", "D. J. McFarland", "T. Hinterberger", "N. Birbaumer", "J. R. Wolpaw"],
            references_and_links=["https://physionet.org/content/eegmmidb/1.0.0/"],
            overwrite=True,
        )
        staged.rename(bids_root)


def _find(source: Path | None, participant: int, run: int, scratch: Path) -> Path:
    name = f"S{participant:03}R{run:02}.edf"
    if source is None:
        folder = download_folder("mne_data", mne.get_config("MNE_DATASETS_EEGBCI_PATH"), mne.get_config("MNE_DATA"))
        try:
            return Path(mne.datasets.eegbci.load_data(participant, [run], path=folder, update_path=False)[0])
        except (OSError, ValueError) as error:
            raise PremotorError(
                f"{name} could not be downloaded ({error}). If you have the files, name their folder with --source."
            ) from None
    path = next(source.rglob(name), None) or next(source.rglob(f"{name}.bz2"), None)
    if path is None:
        raise PremotorError(f"{source} does not hold {name} or {name}.bz2. Choose other participants or tasks.")
    if path.suffix == ".edf":
        return path
    with bz2.open(path) as packed, (scratch / "run.edf").open("wb") as unpacked:
        shutil.copyfileobj(packed, unpacked)
    return scratch / "run.edf"


def _convert_run(edf: Path, labels: dict[str, str], target: mne_bids.BIDSPath) -> None:
    raw = mne.io.read_raw_edf(edf)
    mne.datasets.eegbci.standardize(raw)
    raw.info["line_freq"] = 60
    raw.annotations.rename({code: label for code, label in labels.items() if code in raw.annotations.description})
    codes = {label: number for number, label in enumerate(labels.values())}
    written = mne_bids.write_raw_bids(raw, target, event_id=codes, overwrite=True)
    _relabel(written.fpath, raw.ch_names)


def _relabel(edf: Path, names: list[str]) -> None:
    """Give the copy the names of `channels.tsv`, as other tools demand. Only the header's labels change."""
    with edf.open("r+b") as file:
        file.seek(_LABELS_START)
        file.write("".join(name.ljust(_LABEL_LENGTH) for name in names).encode("ascii"))
