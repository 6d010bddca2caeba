"""Writing the simulated dataset: each session's folder, and the files at its top."""

from pathlib import Path

import numpy as np
import pybv

from premotor.core.job import Job
from premotor.core.text import write_json
from premotor.head.template import TemplateHead
from premotor.io.arrays import Array
from premotor.io.tables import write_table
from premotor.simulate import descriptions, signals, truth
from premotor.simulate.anatomy import Anatomy
from premotor.simulate.job_settings import SimulationSettings, sessions_output
from premotor.simulate.layout import EEG, SimulatedRun, participant_ids, runs_of, sessions_of
from premotor.simulate.people import draw_traits, participant_row, session_rows


def write_session(job: Job[SimulationSettings]) -> None:
    settings, seed = job.settings.simulate, job.settings.seed
    anatomy = Anatomy(TemplateHead.read(job.input("head")), seed, job.participant)
    traits = draw_traits(settings, seed, job.participant, job.session)
    root = job.outputs["file_0"].parents[3]
    for run in runs_of(settings, seed, job.participant, job.session):
        _write_run(root, run, np.vstack([signals.eeg(run, anatomy, traits), *(signals.emg(run) for _ in run.muscles)]))


def write_study(job: Job[SimulationSettings]) -> None:
    settings, seed = job.settings.simulate, job.settings.seed
    participants, head = participant_ids(settings), TemplateHead.read(job.input("head"))
    write_table(job.outputs["participants"], [participant_row(settings, seed, name) for name in participants])
    rows = []
    for participant in participants:
        anatomy = Anatomy(head, seed, participant)
        rows += [{"participant_id": participant, **row} for row in truth.anatomy_rows(anatomy, settings.design)]
        write_table(job.outputs[sessions_output(participant)], session_rows(settings, seed, participant))
        for session in sessions_of(settings, participant):
            traits = draw_traits(settings, seed, participant, session)
            planted = truth.session_rows(runs_of(settings, seed, participant, session), anatomy, traits)
            rows += [{"participant_id": participant, "session": session, **row} for row in planted]
    write_table(job.outputs["truth"], rows, truth.COLUMNS)

    root = job.outputs["participants"].parent
    description = {"Name": "premotor's simulated study", "BIDSVersion": "1.10.0", "DatasetType": "raw"}
    write_json(root / "dataset_description.json", description | {"License": "CC0", "Authors": ["premotor"]})
    for name, dictionary in descriptions.dictionaries(settings.design).items():
        write_json(root / f"{name}.json", dictionary)
    (root / "README").write_text(descriptions.readme(settings.design), encoding="utf-8")
    (root / ".bidsignore").write_text("truth.tsv\ntruth.json\n", encoding="utf-8")


def _write_run(root: Path, run: SimulatedRun, microvolts: Array) -> None:
    files, about = run.recording, run.sidecars
    header = root / files.signal
    pybv.write_brainvision(
        data=microvolts * 1e-6,
        sfreq=about.sfreq,
        ch_names=[*EEG, *run.muscles],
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
        "EMGChannelCount": len(run.muscles),
        "SoftwareFilters": "n/a",
    }
    write_json(root / files.sidecars[0], sidecar)
    channels = [{"name": c.name, "type": c.type.upper(), "units": "µV", "status": "good"} for c in about.channels]
    write_table(root / str(files.channels), channels)
    write_table(root / str(files.events), run.events, ["onset", "duration"])
