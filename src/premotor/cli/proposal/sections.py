"""The sections of a first config: those that make the dataset readable, and those of a first study."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

from premotor.cleaning.cap import chosen_channels
from premotor.cleaning.settings import CleaningSettings
from premotor.cli.proposal.cap import FEWEST_FOR_SOURCES, FEWEST_FOR_WHOLE_HEAD, Cap, needed_montage, shared_cap
from premotor.cli.proposal.draft import Draft, unique_name
from premotor.cli.proposal.survey import Survey
from premotor.cli.proposal.trials import TrialPlan, plan_trials
from premotor.core.channels import electrode_named_in, is_numbered_cap
from premotor.core.errors import listing
from premotor.dataset.bids.settings import EventSettings
from premotor.dataset.electrodes.derivations import differences, is_bipolar
from premotor.dataset.survey.overview import Dataset

LOWPASS = 40
# As a share of the sampling rate: a filter needs room between its edge and the Nyquist frequency.
HIGHEST_LOWPASS = 0.4
BANDS = {"mu": (8, 13), "beta": (15, 29)}
FIXED_LENGTH_S = 2
# Faster recordings are brought down to the second rate, which loses nothing below the low-pass.
FASTEST_KEPT, REDUCED_RATE = 600, 250
# An ERD's reference is half of the time before the event, and needs a few cycles of mu.
SHORTEST_BEFORE_ERD_S = 0.6
LAPLACIAN = "CzLAP"


@dataclass(frozen=True)
class Cleaning:
    """The choices that later sections depend on."""

    lowpass: float
    montage: str | None


@dataclass(frozen=True)
class Task:
    label: str
    name: str
    trials: TrialPlan | None
    cap: Cap


def propose_config(survey: Survey) -> Draft:
    draft = Draft()
    draft.comment("A first study, written by `premotor init`. Check each guess, then run `premotor check`.")
    draft.comment("Times are seconds, frequencies hertz, amplitudes microvolts. Every key: premotor schema --markdown")
    dataset_sections(draft, survey)
    study_sections(draft, survey.dataset, cleaning_section(draft, survey))
    return draft


def dataset_sections(draft: Draft, survey: Survey) -> None:
    """What any study of this dataset needs: `bids_root`, `select` and `events`."""
    draft.blank()
    draft.set("bids_root", str(survey.dataset.root))
    draft.set("results", "results")
    if survey.left_out:
        draft.section("select")
        draft.guess(f"{listing(survey.left_out)} cannot be used, and should be left out until mended.", 1)
        for cause in list(dict.fromkeys(survey.left_out.values()))[:5]:
            draft.comment(cause, 1)
        draft.set("exclude", list(survey.left_out), 1)
    if (units := survey.units) != EventSettings():
        draft.section("events")
    if (units.onset_unit, units.duration_unit) != ("seconds", "seconds"):
        draft.guess(f"in events.tsv, onsets are in {units.onset_unit} and durations in {units.duration_unit}.", 1)
        draft.set("onset_unit", units.onset_unit, 1)
        draft.set("duration_unit", units.duration_unit, 1)
    if units.onsets_from == "sample":
        draft.guess("in events.tsv, the onsets are rounded, and the column sample is exact.", 1)
        draft.set("onsets_from", "sample", 1)


def cleaning_section(draft: Draft, survey: Survey) -> Cleaning:
    dataset = survey.dataset
    rate = min(dataset.rates, default=math.inf)
    lowpass = min(LOWPASS, math.floor(HIGHEST_LOWPASS * min(rate, FASTEST_KEPT)))
    draft.section("cleaning")
    draft.set("highpass", 0.1, 1)
    draft.set("lowpass", lowpass, 1)
    if dataset.rates[1:] or FASTEST_KEPT < rate < math.inf:
        new_rate = REDUCED_RATE if rate > FASTEST_KEPT else rate
        rates = listing(f"{rate:g}" for rate in dataset.rates)
        draft.guess(f"the recordings, at {rates} Hz, can be resampled to {new_rate:g} Hz.", 1)
        draft.set("resample", new_rate, 1)
    if survey.scale != 1:
        draft.guess(f"by its size, the signal is stored in a wrong unit, and needs a factor of {survey.scale:g}.", 1)
        draft.set("scale", survey.scale, 1)
    montage, why = needed_montage(dataset) or (None, "")
    if montage:
        draft.guess(why, 1)
        draft.set("montage", montage, 1)
    fewest = min((len(run.sidecars.eeg_names) for run in dataset.described if run.sidecars.eeg_names), default=math.inf)
    bipolar = any(is_bipolar(run.sidecars.eeg_names, run.sidecars.reference) for run in dataset.described)
    if others := differences(dataset.eeg_names):
        draft.guess(f"{listing(others)} is the difference of two electrodes, and no part of the cap.", 1)
        draft.set("channel_types", dict.fromkeys(others, "misc"), 1)
    if bipolar or fewest < FEWEST_FOR_WHOLE_HEAD:
        why = "the channels of a bipolar montage are unfit" if bipolar else f"{fewest} EEG channels are too few"
        draft.guess(f"{why} for an average reference, for ICA and for rebuilding one.", 1)
        for key, value in {"reference": "recorded", "ica": None, "interpolate": False}.items():
            draft.set(key, value, 1)
    else:
        draft.set("reference", "average", 1)
        draft.set("ica", {"components": 30}, 1, "null for none")
        _suggest_reference(draft, dataset)
        _even_out_caps(draft, dataset)
    return Cleaning(lowpass, montage)


def _even_out_caps(draft: Draft, dataset: Dataset) -> None:
    shared = chosen_channels(dataset, CleaningSettings(channels="shared"))
    if shared is not None and len(shared) >= FEWEST_FOR_WHOLE_HEAD:
        draft.guess(f"the caps differ, and the {len(shared)} electrodes that all have give everyone one reference.", 1)
        draft.set("channels", "shared", 1)


def study_sections(draft: Draft, dataset: Dataset, cleaning: Cleaning) -> None:
    """`sites`, `bands`, and for each task its `epochs` and `analyses`."""
    tasks: list[Task] = []
    for label, runs in dataset.tasks.items():
        name = unique_name(label, [task.name for task in tasks])
        tasks.append(Task(label, name, plan_trials(dataset.root, runs), shared_cap(dataset, runs, cleaning.montage)))
    ring = next(filter(None, (task.cap.laplacian() for task in tasks if task.trials)), None)
    if ring:
        draft.section("sites", "Named signals. Any electrode is a site already.")
        draft.set(LAPLACIAN, {"centre": "Cz", "minus": ring}, 1)
    bands = {name: band for name, band in BANDS.items() if band[1] <= cleaning.lowpass}
    draft.blank()
    draft.set("bands", bands)
    draft.section("epochs")
    for task in tasks:
        _epochs(draft, task, dataset)
    draft.section("analyses")
    for task in tasks:
        _analyses(draft, task, f"{task.name}_" if tasks[1:] else "", list(bands), ring)


def _suggest_reference(draft: Draft, dataset: Dataset) -> None:
    said = Counter(run.sidecars.reference for run in dataset.described).most_common(1)[0][0]
    reference = electrode_named_in(said, dataset.eeg_names)
    if (
        reference
        and dataset.eeg_names
        and reference not in dataset.eeg_names
        and not is_numbered_cap(dataset.eeg_names)
    ):
        draft.comment("If the data are still against their recording reference, this brings it back as a channel:", 1)
        draft.suggest("restore_reference", reference, 1)


def _epochs(draft: Draft, task: Task, dataset: Dataset) -> None:
    draft.open(task.name, 1)
    draft.set("task", task.label, 2)
    if not (trials := task.trials):
        draft.guess(f'no event recurs in the task "{task.label}", so it is cut into {FIXED_LENGTH_S} s epochs.', 2)
        draft.set("every", FIXED_LENGTH_S, 2)
        return
    inside = not any(run.recording.events for run in dataset.tasks[task.label])
    source = "the events inside its signal files" if inside else f"the column {trials.column}"
    unused = f" Not used: {listing(trials.unused)}." if trials.unused else ""
    draft.guess(
        f'the conditions of "{task.label}" are {listing(trials.conditions.values())}, from {source}.{unused}', 2
    )
    draft.open("conditions", 2)
    for name, label in trials.conditions.items():
        draft.set(name, {trials.column: label}, 3)
    apart = f", as its trials are mostly {trials.spacing:.2g} s or more apart" if trials.spacing < 100 else ""
    if trials.spacing < trials.before + trials.after:
        apart = ", and overlap, as these events follow each other so closely. Keep the conditions that you need"
    draft.guess(f'epochs of "{task.label}" run from {-trials.before:g} to {trials.after:g} s{apart}.', 2)
    draft.set("window", [-trials.before, trials.after], 2)
    draft.set("baseline", [-trials.before, _share(-trials.before, 0.75) if trials.before >= 1 else 0], 2)
    draft.suggest("reject", {"absolute_uv": 125}, 2)


def _analyses(draft: Draft, task: Task, prefix: str, bands: list[str], ring: list[str] | None) -> None:
    def add(kind: str, **keys: Any) -> None:
        draft.open(prefix + kind, 1)
        for key, value in {"kind": kind, "epochs": task.name, **keys}.items():
            draft.set(key, value, 2)

    def suggest(name: str, kind: str, **keys: Any) -> None:
        draft.suggest(prefix + name, {"kind": kind, "epochs": task.name, **keys}, 1)

    sites, guess = task.cap.motor_sites()
    if guess and guess not in draft.guesses:
        draft.guess(guess, 1)
    placed = len(task.cap.positions)
    if not (trials := task.trials):
        if bands:
            add("spectrum", sites=sites, bands=bands)
        if placed >= FEWEST_FOR_WHOLE_HEAD:
            suggest("states", "microstates", k=4)
        return
    lead = min(0.5, _share(trials.before, 0.5))
    add(
        "potential",
        sites=[*sites, LAPLACIAN] if ring and task.cap.laplacian() == ring else sites,
        peaks={"negativity": {"window": [-lead, 0.5], "polarity": "negative"}},
        means={"before": [-lead, 0], "after": [0, 0.5]},
    )
    if bands and trials.before >= SHORTEST_BEFORE_ERD_S:
        reference = [_share(-trials.before, 0.75), _share(-trials.before, 0.25)]
        windows = {"task": [_share(trials.after, 1 / 8), _share(trials.after, 7 / 8)]}
        add("erd", sites=sites, bands=bands, reference=reference, windows=windows)
        if placed >= FEWEST_FOR_SOURCES:
            suggest("sources", "source_power", bands=bands, reference=reference, windows=windows)
    else:
        draft.comment("These trials are too close together, or sampled too slowly, to measure ERD.", 1)


def _share(seconds: float, share: float) -> float:
    """In twentieths of a second."""
    return round(seconds * share * 20) / 20
