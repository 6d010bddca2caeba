"""Writing the simulated dataset: each participant's folder, and the files at its top."""

from pathlib import Path
from typing import Any

import numpy as np
import pybv

from premotor.core.job import Job
from premotor.core.text import write_json
from premotor.head.template import TemplateHead
from premotor.io.arrays import Array
from premotor.io.tables import write_table
from premotor.simulate import signals, truth
from premotor.simulate.anatomy import Anatomy
from premotor.simulate.job_settings import SimulationSettings
from premotor.simulate.layout import EEG, EMG, SESSIONS, SimulatedRun, participant_ids, runs_of
from premotor.simulate.people import draw_traits, participant_row, session_rows

README = """\
A study simulated by premotor. No person was recorded.

Two groups (control, treated) have a session before a treatment and one after it (pre, post). In the task `step`, a cue
calls for a movement of the left or the right side. Dipoles were projected through a three-layer template head, and
blinks, line noise and a bad channel were added. truth.tsv lists what was planted.
"""
_SCORE = "A clinical score of motor function; higher is better. It follows the size of the CNV."
_DICTIONARIES: dict[str, dict[str, Any]] = {
    "participants": {
        "group": {"Description": "The arm of the trial.", "Levels": {"control": "Untreated", "treated": "Treated"}},
        "lesion_side": {"Description": "Drawn at random, with no effect on the signal."},
        "baseline_score": {"Description": f"In the first session. {_SCORE}"},
    },
    "sessions": {"score": {"Description": _SCORE}},
    "events": {
        "trial_type": {
            "Description": "What happens.",
            "Levels": {"left": "The cue to move the left side", "right": "The same, right", "blink": "A blink's peak"},
        },
        "response_time": {"Description": "From the cue to the start of the burst in the EMG.", "Units": "s"},
    },
    "truth": {"measure": {"Description": "What was planted.", "Levels": truth.MEASURES}},
}


def write_participant(job: Job[SimulationSettings]) -> None:
    settings, seed = job.settings.simulate, job.settings.seed
    anatomy = Anatomy(TemplateHead.read(job.input("head")), seed, job.participant)
    traits = {session: draw_traits(settings, seed, job.participant, session) for session in SESSIONS}
    write_table(job.outputs["sessions"], session_rows(settings, seed, job.participant))
    root = job.outputs["sessions"].parents[1]
    for run in runs_of(settings, seed, job.participant):
        _write_run(root, run, np.vstack([signals.eeg(run, anatomy, traits[run.session]), signals.emg(run)]))


def write_study(job: Job[SimulationSettings]) -> None:
    settings, seed = job.settings.simulate, job.settings.seed
    participants, head = participant_ids(settings), TemplateHead.read(job.input("head"))
    write_table(job.outputs["participants"], [participant_row(settings, seed, name) for name in participants])
    rows = []
    for participant in participants:
        anatomy = Anatomy(head, seed, participant)
        rows += [{"participant_id": participant, **row} for row in truth.anatomy_rows(anatomy)]
        for session in SESSIONS:
            runs = [run for run in runs_of(settings, seed, participant) if run.session == session]
            planted = truth.session_rows(runs, anatomy, draw_traits(settings, seed, participant, session))
            rows += [{"participant_id": participant, "session": session, **row} for row in planted]
    write_table(job.outputs["truth"], rows, truth.COLUMNS)

    root = job.outputs["participants"].parent
    description = {"Name": "premotor's simulated study", "BIDSVersion": "1.10.0", "DatasetType": "raw"}
    write_json(root / "dataset_description.json", description | {"License": "CC0", "Authors": ["premotor"]})
    for name, dictionary in _DICTIONARIES.items():
        write_json(root / f"{name}.json", dictionary)
    (root / "README").write_text(README, encoding="utf-8")
    (root / ".bidsignore").write_text("truth.tsv\ntruth.json\n", encoding="utf-8")


def _write_run(root: Path, run: SimulatedRun, microvolts: Array) -> None:
    files, about = run.recording, run.sidecars
    header = root / files.signal
    pybv.write_brainvision(
        data=microvolts * 1e-6,
        sfreq=about.sfreq,
        ch_names=[*EEG, EMG],
        fname_base=header.stem,
        folder_out=header.parent,
    )
    sidecar = {
        "TaskName": run.task,
        "SamplingFrequency": about.sfreq,
        "PowerLineFrequency": about.line_frequency,
        "RecordingDuration": about.duration,
        "RecordingType": "continuous",
        "EEGReference": about.reference,
        "EEGPlacementScheme": "10-10",
        "EEGChannelCount": len(EEG),
        "EMGChannelCount": 1,
        "SoftwareFilters": "n/a",
    }
    write_json(root / files.sidecars[0], sidecar)
    channels = [{"name": c.name, "type": c.type.upper(), "units": "µV", "status": "good"} for c in about.channels]
    write_table(root / str(files.channels), channels)
    write_table(root / str(files.events), run.events, ["onset", "duration"])
