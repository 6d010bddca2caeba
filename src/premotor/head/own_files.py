"""Reading a user's own forward solution and FreeSurfer files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import mne
import numpy as np

from premotor.core.channels import find_channel
from premotor.core.errors import PremotorError, listing
from premotor.core.job import Job
from premotor.head.geometry import to_mni, transformed
from premotor.head.settings import HeadSettings
from premotor.io.arrays import Array


@dataclass(frozen=True)
class OwnForward:
    gain: Array
    """Channels × sources × directions."""
    sources: Array
    """In MNI152 mm."""
    electrodes: Array
    """In fsaverage's frame."""


@contextmanager
def reading(path: Path, what: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # Each reader has its own ways to fail.
        raise PremotorError(f"{path} cannot be read as {what}: {error}") from None


def read_talairach(path: Path) -> Array:
    """From a subject's surface frame to fsaverage's, in metres, given its mri/transforms/talairach.xfm."""
    folder = path.parents[2]
    with reading(path, "FreeSurfer's Talairach transform"):
        return mne.read_talxfm(folder.name, folder.parent, verbose="error")["trans"]


def read_forward(job: Job[object], channels: list[str], settings: HeadSettings) -> OwnForward:
    path = job.input("forward")
    with reading(path, "an MNE forward solution with EEG channels"):
        forward = mne.pick_types_forward(mne.read_forward_solution(path, verbose="error"), meg=False, eeg=True)
    names = forward["sol"]["row_names"]
    if missing := [name for name in channels if not find_channel(name, names)]:
        raise PremotorError(f"{path} lacks the channels {listing(missing)}. Compute it for the whole cap.")
    rows = [names.index(find_channel(name, names)) for name in channels]

    to_fsaverage = np.linalg.inv(forward["mri_head_t"]["trans"])
    if settings.freesurfer:
        to_fsaverage = read_talairach(job.inputs["talairach"][0]) @ to_fsaverage
    elif "fsaverage" not in (subject := forward["src"][0].get("subject_his_id"), settings.subject):
        raise PremotorError(
            f"{path} is for the subject {subject or '(unnamed)'}, so its sources have no MNI coordinates. Give the "
            "subjects folder as head.freesurfer or, if it is in fsaverage's frame, set  head: {subject: fsaverage}."
        )
    return OwnForward(
        gain=forward["sol"]["data"][rows].astype(float).reshape(len(rows), forward["nsource"], -1),
        sources=to_mni(transformed(to_fsaverage, forward["source_rr"])),
        electrodes=transformed(to_fsaverage, np.array([forward["info"]["chs"][row]["loc"][:3] for row in rows])),
    )
