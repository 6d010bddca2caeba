"""Checking the `cleaning` section against the dataset."""

from collections import Counter
from collections.abc import Iterator

from premotor.analyses._shared.base import Context
from premotor.core.channels import electrode_named_in, find_channel, is_electrode_name
from premotor.core.errors import PremotorError, listing, unknown
from premotor.core.settings import Problem
from premotor.dataset.electrodes.derivations import differences, is_bipolar
from premotor.dataset.survey.checks import unknown_entries
from premotor.epochs.checking.checks import condition_problems
from premotor.epochs.definitions.settings import Condition


def cleaning_problems(context: Context) -> Iterator[Problem]:
    for check in (_rate_problems, _reference_problems, _reading_problems, _montage_problems, _stimulation_problems):
        yield from check(context)


def _rate_problems(context: Context) -> Iterator[Problem]:
    cleaning, rates = context.cleaning, context.dataset.rates
    if len(rates) > 1 and not cleaning.resample:
        yield Problem(
            "resample",
            f"the recordings are sampled at {listing(f'{rate:g}' for rate in rates)} Hz, and a study needs one "
            f"rate. Add under cleaning:  resample: {rates[0]:g}",
        )
    yield from context.nyquist_problems("lowpass", cleaning.lowpass)
    yield from context.nyquist_problems("highpass", cleaning.highpass)


def _reference_problems(context: Context) -> Iterator[Problem]:
    cleaning = context.cleaning
    for name in cleaning.reference if isinstance(cleaning.reference, list) and context.channels else []:
        if find_channel(name, context.channels):
            continue
        if isinstance(cleaning.channels, list) and find_channel(name, context.dataset.eeg_names):
            yield Problem("reference", f"{name} is not among the electrodes that cleaning.channels keeps.")
        elif is_electrode_name(name):
            stated = {run.sidecars.reference for run in context.dataset.described}
            is_stated = any(electrode_named_in(text, [name]) == name for text in stated)
            cause = "EEGReference names it as the reference, so" if is_stated else "If it was the reference,"
            cure = f"{cause} add under cleaning:  restore_reference: {name}"
            yield Problem("reference", f"no recording has the electrode {name}. {cure}")
        else:
            yield Problem("reference", unknown("reference", name, ["average", "recorded", *context.channels]))


def _reading_problems(context: Context) -> Iterator[Problem]:
    cleaning, runs = context.cleaning, context.dataset.described
    listed = dict.fromkeys(channel.name for run in runs for channel in run.sidecars.channels)
    for name in cleaning.channel_types if context.channels else []:
        if not find_channel(name, [*listed, *(own for run in runs for own in run.header.names)]):
            yield Problem("channel_types", unknown("channel", name, listed))
    yield from unknown_entries("scale", cleaning.scale if isinstance(cleaning.scale, dict) else [], context.dataset)
    if cleaning.montage:
        from premotor.dataset.electrodes.positions import cap_positions  # MNE takes most of a second to import.

        for cap in dict.fromkeys(tuple(run.sidecars.eeg_names) for run in runs if run.sidecars.eeg_names):
            try:
                cap_positions(cleaning.montage, list(cap))
            except PremotorError as error:
                yield Problem("montage", str(error).removeprefix("cleaning.montage: "))


def _montage_problems(context: Context) -> Iterator[Problem]:
    cleaning, runs = context.cleaning, context.dataset.described
    caps = Counter((tuple(run.sidecars.eeg_names), run.sidecars.reference) for run in runs)
    bipolar = sum(count for (names, reference), count in caps.items() if is_bipolar(names, reference))
    if bipolar and cleaning.reference != "recorded":
        yield Problem(
            "reference",
            f"{bipolar} of {len(runs)} recordings are a bipolar montage, whose channels have no reference in common. "
            "They are analysed as they were recorded. To say so, set  reference: recorded.",
            fatal=False,
        )
    others = dict.fromkeys(name for names, _ in caps for name in differences(names))
    if others := {name: None for name in others if not find_channel(name, cleaning.channel_types)}:
        yield Problem(
            "channel_types",
            f"{listing(others)} is typed as EEG, but is the difference of two electrodes, and is left out. To say so, "
            f"set  channel_types: {{{next(iter(others))}: misc}}  (or eeg, to keep it).",
            fatal=False,
        )


def _stimulation_problems(context: Context) -> Iterator[Problem]:
    if (stimulation := context.cleaning.stimulation) and stimulation.events:
        runs = [run for run in context.dataset.described if not run.fault]
        for problem in condition_problems(Condition.model_validate(stimulation.events), runs):
            yield problem.under("stimulation.events")
