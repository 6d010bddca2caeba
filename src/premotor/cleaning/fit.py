"""The costly step: a session's bad channels, its ICA, and the scores of its components."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import mne
import numpy as np

from premotor.arrays import Array, seeded
from premotor.channels import find_channel
from premotor.cleaning import ica as decomposition
from premotor.cleaning.bad_channels import FEWEST_TO_COMPARE, FLAT_VOLTS, find_bad_channels, flat_channels
from premotor.cleaning.blocks import joined, transform_channels
from premotor.cleaning.faster import find_outlying_channels, score_components
from premotor.cleaning.model import CleaningModel
from premotor.cleaning.outliers import too_few_note
from premotor.cleaning.runs import Run, read_run
from premotor.cleaning.settings import BadChannelLimits, CleaningSettings, Decision, IcaSettings
from premotor.cleaning.spatial import FEWEST_TO_INTERPOLATE, reference_matrix, repair_matrix, true_rank
from premotor.dataset.positions import Positions, eeg_info, find_positions
from premotor.errors import PremotorError, listing, unknown
from premotor.findings import Findings
from premotor.job import Job
from premotor.spectral.filters import band_pass, remove_line_noise, resample

# ICLabel was trained on 1 to 100 Hz, which this rate holds.
FIT_RATE = 250
FIT_LOWPASS = 100
LOWEST_ICLABEL_RATE = 100
SHORTEST_FOR_ICLABEL_S = 5
DETECTION_HIGHPASS = 1.0
# The usual rule of thumb: ICA needs this many samples for each entry of its unmixing matrix.
SAMPLES_PER_WEIGHT = 20
FRONTOPOLAR = ("Fp1", "Fp2", "Fpz", "AF7", "AF8")


@dataclass(frozen=True)
class FastCopy:
    """A run without its slow waves and line noise, at the rate that ICA is fitted at."""

    traces: dict[str, Array]
    eog: dict[str, Array]
    reference: str | None


def fit_cleaning(job: Job) -> None:
    settings = CleaningSettings.model_validate(job.settings["cleaning"])
    decision = Decision.model_validate(job.settings["decision"])
    found = Findings(job.participant, job.session)
    notes = found.notes
    runs = [read_run(job.bids_root, planned, settings, found) for planned in job.settings["runs"]]
    channels = list(dict.fromkeys(name for run in runs for name in run.channels))
    positions, placed_by = find_positions(job.bids_root, runs[0].recording, channels, settings.montage, notes)
    spared = _named(decision.good_channels, channels, "good_channels")
    bad = _known_bad(runs, channels, _named(decision.bad_channels, channels, "bad_channels"), spared)
    ignored = list(bad)

    sfreq = float(min(FIT_RATE, *(round(run.sfreq) for run in runs)))
    highpass = settings.ica.highpass if settings.ica else DETECTION_HIGHPASS
    copies = [copy for run in runs if (copy := _fast_copy(run, ignored, sfreq, highpass))]
    del runs
    detected = {}
    if settings.bad_channels == "auto":
        detected = _by_prep(copies, sfreq, settings.bad_channel_limits)
    elif settings.bad_channels == "faster" and copies:
        detected = _by_faster(copies, sfreq, settings.bad_channel_limits, positions, notes)
    elif flat := [name for name in _flat(copies, sfreq, settings.bad_channel_limits) if name not in spared]:
        notes.append(
            f"Flat, but analysed as good since channels.tsv does not mark it: {listing(flat)}. This spoils its own "
            "measures, and through an average reference the others'. List it under bad_channels in the decisions "
            "file, or use  bad_channels: auto."
        )
    bad |= {name: why for name, why in detected.items() if name not in spared}
    good = [name for name in channels if name not in bad]
    if not good or not copies:
        raise PremotorError(
            f"No usable EEG is left: every channel is bad ({listing(dict.fromkeys(bad.values()))}), or no stretch "
            f"lasts a second. Leave the session out with  select: {{exclude: [{job.label}]}}."
        )
    can_rebuild = settings.interpolate and sum(name in positions for name in good) >= FEWEST_TO_INTERPOLATE
    rebuilt = [name for name in channels if name in bad and name in positions and can_rebuild]
    kept = [name for name in channels if name in good or name in rebuilt]
    model = CleaningModel(
        channels=kept,
        positions={name: positions[name].tolist() for name in kept if name in positions},
        placed_by=placed_by,
        bad={name: bad[name] for name in channels if name in bad},
        ignored=ignored,
        repair=repair_matrix(kept, rebuilt, positions).tolist(),
        rank=len(good) - 1,
        notes=notes,
        faults=found.faults,
    )
    if settings.ica:
        _add_ica(job, model, copies, sfreq, settings.ica)
    model.write(job.outputs["model"])


def _named(names: list[str], channels: list[str], key: str) -> list[str]:
    found = []
    for name in names:
        if (match := find_channel(name, channels)) is None:
            raise PremotorError(f"In the decisions file, under {key}, {unknown('EEG channel', name, channels)}")
        found.append(match)
    return found


def _known_bad(runs: list[Run], channels: list[str], by_user: list[str], spared: list[str]) -> dict[str, str]:
    """What is bad in one run is bad in all, as they share one ICA."""
    bad = {name: "marked in channels.tsv" for run in runs for name in run.marked_bad if name not in spared}
    bad |= {name: "missing values" for run in runs for name in run.missing_channels()}
    bad |= {name: "absent from a run" for run in runs for name in channels if name not in run.channels}
    return bad | dict.fromkeys(by_user, "the user's decision")


def _fast_copy(run: Run, ignored: list[str], sfreq: float, highpass: float) -> FastCopy | None:
    names = [name for name in run.channels if name not in ignored]
    lowpass = FIT_LOWPASS if sfreq > 2.2 * FIT_LOWPASS else None

    def fast(data: Array) -> Array:
        passed = band_pass(resample(data, run.sfreq, sfreq), sfreq, highpass, lowpass)
        return remove_line_noise(passed, sfreq, run.mains, lowpass)

    if not names or not (stretches := run.stretches(ignored)):
        return None
    eeg = joined([transform_channels(run, names, stretch, [], fast) for stretch in stretches])
    eog = {name: np.hstack([fast(np.nan_to_num(trace[span])) for span in stretches]) for name, trace in run.eog.items()}
    return FastCopy(dict(zip(names, eeg, strict=True)), eog, run.reference)


def _flat(copies: list[FastCopy], sfreq: float, limits: BadChannelLimits) -> list[str]:
    """The channels that are flat in any run, but for the recordings' references."""
    references = {copy.reference for copy in copies}
    found = (
        name
        for copy in copies
        for name, trace in copy.traces.items()
        if name not in references and flat_channels(trace[None], sfreq, limits.flat_time)[0]
    )
    return list(dict.fromkeys(found))


def _by_prep(copies: list[FastCopy], sfreq: float, limits: BadChannelLimits) -> dict[str, str]:
    bad: dict[str, str] = {}
    for copy in copies:
        names = [name for name in copy.traces if name != copy.reference]
        data = np.array([copy.traces[name] for name in names])
        for row, reason in find_bad_channels(data, sfreq, limits).items():
            bad.setdefault(names[row], reason)
    return bad


def _by_faster(
    copies: list[FastCopy], sfreq: float, limits: BadChannelLimits, positions: Positions, notes: list[str]
) -> dict[str, str]:
    """Over all runs together. Flat channels go first, as they have neither a correlation nor an exponent."""
    references = {copy.reference for copy in copies}
    names = [name for name in copies[0].traces if name not in references]
    bad = dict.fromkeys(_flat(copies, sfreq, limits), "flat")
    live = [name for name in names if name not in bad]
    if too_few := too_few_note(len(live), "channels", limits.faster_z):
        notes += too_few
        return bad
    distances = None
    if len(references) == 1 and {*references, *live} <= positions.keys():
        distances = np.linalg.norm([positions[name] - positions[str(copies[0].reference)] for name in live], axis=1)
    found = find_outlying_channels(_all_runs(copies, live), limits.faster_z, distances)
    return bad | {live[row]: reason for row, reason in found.items()}


def _all_runs(copies: list[FastCopy], names: list[str]) -> Array:
    return np.array([np.concatenate([copy.traces[name] for copy in copies]) for name in names])


def _add_ica(job: Job, model: CleaningModel, copies: list[FastCopy], sfreq: float, settings: IcaSettings) -> None:
    good = [name for name in model.channels if name not in model.bad]
    recorded = _all_runs(copies, good)
    repair = np.array(model.repair)[:, [model.channels.index(name) for name in good]]
    data = reference_matrix(model.channels, "average") @ repair @ recorded
    if model.rank >= 2:
        model.rank = true_rank(data, model.rank)
    n_components = min(settings.components, model.rank)
    if n_components < 2 or data.shape[1] < n_components**2:
        model.notes.append("There are too few channels or samples for ICA, so none was fitted.")
        return
    if data.shape[1] < SAMPLES_PER_WEIGHT * n_components**2:
        model.notes.append(f"{data.shape[1] / sfreq:.0f} s of data is little for {n_components} ICA components.")
    positions = {name: np.array(point) for name, point in model.positions.items()}
    raw = mne.io.RawArray(data, eeg_info(model.channels, sfreq, positions), verbose="error")
    seed = int(seeded(job.settings["seed"], "ica").integers(2**31))
    ica = decomposition.fit_ica(raw, n_components, seed)
    if ica.n_iter_ >= decomposition.MOST_ITERATIONS:
        model.notes.append(f"ICA did not converge in {ica.n_iter_} iterations. Look at its components.")
    ica.save(job.outputs["model"].with_name(f"{job.label}_ica.fif"), verbose="error")

    filters = decomposition.spatial_filters(ica)
    sources = filters @ data
    model.filters = filters.tolist()
    model.patterns = decomposition.spatial_patterns(ica, sources, repair.mean(axis=0) @ recorded).tolist()
    shares = (np.linalg.norm(ica.get_components() * ica.pre_whitener_, axis=0) * sources.std(axis=1)) ** 2
    scores: list[dict[str, Any]] = [{"variance": round(share, 6)} for share in shares / data.var(axis=1).sum()]
    is_full_cap = len(positions) == len(model.channels) >= FEWEST_TO_COMPARE
    if is_full_cap and sfreq >= LOWEST_ICLABEL_RATE and data.shape[1] > SHORTEST_FOR_ICLABEL_S * sfreq:
        for score, probabilities in zip(scores, decomposition.iclabel_probabilities(ica, sources), strict=True):
            score |= probabilities
    if len(eyes := _eye_traces(copies, data, model.channels)):
        for score, value in zip(scores, decomposition.eye_correlations(sources, eyes, sfreq), strict=True):
            score["eog_correlation"] = round(value, 4)
    for name, values in score_components(sources, ica.get_components(), sfreq, settings.gradient_band).items():
        for score, value in zip(scores, values.tolist(), strict=True):
            score[name] = round(value, 6)
    model.scores = scores
    model.fit_code = _fit_code(ica.get_components())


def _eye_traces(copies: list[FastCopy], data: Array, channels: list[str]) -> Array:
    shared = [name for name in copies[0].eog if all(name in copy.eog for copy in copies)]
    traces = [np.concatenate([copy.eog[name] for copy in copies]) for name in shared]
    traces = [trace for trace in traces if trace.std() > FLAT_VOLTS]
    return np.array(traces or [data[channels.index(name)] for name in FRONTOPOLAR if name in channels])


def _fit_code(maps: Array) -> str:
    """Names a fit by where each component peaks, which rounding on another machine does not change."""
    peaks = np.abs(maps).argmax(axis=0).tolist()
    return "fit-" + hashlib.sha256(json.dumps(peaks).encode()).hexdigest()[:6]
