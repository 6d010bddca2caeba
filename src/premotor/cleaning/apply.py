"""The cheap step: judge the components, then filter, repair, clean and reference the slow data."""

from functools import partial
from typing import Any

import numpy as np

from premotor.arrays import Array
from premotor.cleaning.blocks import joined, mix_in_place, transform_channels
from premotor.cleaning.cleaned import CleanedSidecar, Stretch, write_cleaned
from premotor.cleaning.labels import COMPONENT_COLUMNS, label_components, overrule
from premotor.cleaning.model import CleaningModel
from premotor.cleaning.preview import SPECTRUM_SECONDS, write_preview
from premotor.cleaning.runs import Run, read_run
from premotor.cleaning.settings import CleaningSettings, Decision
from premotor.cleaning.spatial import reference_matrix, removal_matrix
from premotor.dataset.positions import eeg_info
from premotor.errors import PremotorError, listing
from premotor.findings import Findings
from premotor.job import Job
from premotor.spectral.filters import band_pass, fir_seconds, remove_line_noise, resample
from premotor.tables import write_table

WORRYING_BAD_SHARE = 0.2


def apply_cleaning(job: Job) -> None:
    settings = CleaningSettings.model_validate(job.settings["cleaning"])
    model = CleaningModel.read(job.input("model"))
    notes = list(model.notes)
    components = label_components(model.scores, settings.ica, notes) if settings.ica and model.scores else []
    if components:
        overrule(components, Decision.model_validate(job.settings["decision"]), model.fit_code, notes)
    removed = [component["component"] for component in components if component["removed"]]
    matrix = cleaning_matrix(model, removed, settings.reference)

    pieces: list[Array] = []
    stretches: list[Stretch] = []
    durations, embedded = {}, {}
    sfreq, holds_reference = settings.resample, True
    for planned in job.settings["runs"]:
        run = read_run(job.bids_root, planned, settings, Findings())
        sfreq = _common_rate(run, sfreq, settings)
        name = run.recording.name
        holds_reference &= run.reference in model.channels and run.reference not in model.bad
        durations[name], embedded[name] = run.eeg.shape[1] / run.sfreq, run.events
        for span in run.stretches(model.ignored):
            filtered = partial(_filter, rate=run.sfreq, sfreq=sfreq, mains=run.mains, settings=settings)
            pieces.append(mix_in_place(matrix, transform_channels(run, model.channels, span, model.ignored, filtered)))
            notes += _short_stretch_notes(name, pieces[-1].shape[1] / sfreq, sfreq, settings)
            if not stretches:
                opening = slice(span.start, min(span.stop, span.start + round(SPECTRUM_SECONDS * run.sfreq)))
                recorded = resample(run.aligned(model.channels, opening, model.ignored), run.sfreq, sfreq)
                write_preview(job.outputs["preview"], recorded, pieces[0], sfreq)
            start = stretches[-1].stop if stretches else 0
            stretches.append(Stretch(name, span.start / run.sfreq, start, start + pieces[-1].shape[1]))
        del run

    assert sfreq is not None
    info = eeg_info(model.channels, sfreq, {name: np.array(point) for name, point in model.positions.items()})
    write_cleaned(job.outputs["signal"], joined(pieces), info, stretches)
    # Only data in which no channel, and no mean of channels, is the reference has its full rank.
    rank = model.rank - len(removed) + (settings.reference == "recorded" and not holds_reference)
    CleanedSidecar(
        stretches,
        durations,
        embedded,
        model.rebuilt,
        model.dropped,
        rank,
        settings.reference,
        model.placed_by,
    ).write(job.outputs["sidecar"])
    write_table(job.outputs["components"], components, COMPONENT_COLUMNS)
    _quality(job, model, components, stretches[-1].stop / sfreq, notes).write(job.outputs["findings"])


def cleaning_matrix(model: CleaningModel, removed: list[int], reference: str | list[str]) -> Array:
    matrix = np.array(model.repair)
    if removed:
        filters = np.array(model.filters) @ reference_matrix(model.channels, "average")
        matrix = removal_matrix(np.array(model.patterns), filters, removed) @ matrix
    return reference_matrix(model.channels, reference) @ matrix


def _common_rate(run: Run, sfreq: float | None, settings: CleaningSettings) -> float:
    if sfreq and not settings.resample and abs(run.sfreq / sfreq - 1) > 1e-7:
        raise PremotorError(
            f"{run.recording.signal} is sampled at {run.sfreq:g} Hz, and an earlier run at {sfreq:g} Hz. "
            f"Add  cleaning: {{resample: {min(sfreq, run.sfreq):g}}}."
        )
    sfreq = sfreq or run.sfreq
    if (edge := settings.lowpass or settings.highpass) and edge >= sfreq / 2:
        raise PremotorError(f"{run.recording.signal} holds nothing above {sfreq / 2:g} Hz. Lower cleaning.lowpass.")
    return sfreq


def _filter(data: Array, rate: float, sfreq: float, mains: float | None, settings: CleaningSettings) -> Array:
    passed = band_pass(resample(data, rate, sfreq), sfreq, settings.highpass, settings.lowpass, settings.butterworth)
    return remove_line_noise(passed, sfreq, mains, settings.lowpass)


def _short_stretch_notes(recording: str, seconds: float, sfreq: float, settings: CleaningSettings) -> list[str]:
    if not settings.highpass or settings.butterworth:
        return []
    length = fir_seconds(sfreq, settings.highpass, settings.lowpass)
    note = f"{recording} has a stretch shorter than the {length:.0f} s high-pass filter, which may distort slow waves."
    return [note] if seconds < length else []


def _quality(
    job: Job, model: CleaningModel, components: list[dict[str, Any]], seconds: float, notes: list[str]
) -> Findings:
    findings = Findings(job.participant, job.session, notes=list(dict.fromkeys(notes)), faults=model.faults)
    removed = [component for component in components if component["removed"]]
    counted = {
        "bad_channels": [f"{name} ({reason})" for name, reason in model.bad.items()],
        "channels_rebuilt": model.rebuilt,
        "components_removed": [f"{component['component']} ({component['label']})" for component in removed],
    }
    findings.measure("duration", seconds, "s", None)
    findings.measure("channels", len(model.channels), "count", None)
    findings.measure("rank", model.rank, "count", None)
    findings.measure("components", len(components), "count", None)
    for measure, names in counted.items():
        findings.measure(measure, len(names), "count", None, detail=", ".join(names))
    findings.measure("variance_removed", sum(component["variance"] for component in removed), "share", None)
    if len(model.bad) > WORRYING_BAD_SHARE * (total := len(model.channels) + len(model.dropped)):
        findings.note(f"{len(model.bad)} of {total} channels are bad: {listing(model.bad)}.")
    return findings
