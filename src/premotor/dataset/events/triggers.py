"""Choosing a recording's trigger channel, and saying how it was read."""

from typing import Any

import mne
import numpy as np

from premotor.core.channels import find_channel
from premotor.core.errors import PremotorError, listing, unknown
from premotor.core.findings import Findings
from premotor.core.labels import Row
from premotor.dataset.events.trigger_codes import Decoded, decode
from premotor.dataset.events.trigger_notes import tell_of_codes, tell_of_ringing
from premotor.dataset.events.trigger_pulses import find_pulses, is_analog
from premotor.dataset.events.trigger_ringing import Restored, restore_steps
from premotor.dataset.reading.signals import channels_of_type, read_channels
from premotor.io.arrays import Array

# Neuromag's channels that combine the single lines, in the order in which MNE prefers them.
_COMBINED = ("STI101", "STI 014")
# A line that rings holds codes unless more than this share of its steps lead to unsure levels.
_MOST_UNSURE = 0.25
# A pulse is of a height that the config gives if it lies within this factor of it.
_NEAR = 1.25


def trigger_events(
    raw: mne.io.BaseRaw,
    trigger: dict[str, Any] | None = None,
    found: Findings | None = None,
    name: str = "the recording",
) -> list[Row]:
    """The codes of one trigger channel, as rows of an events table. `trigger` is as in `Recording`."""
    trigger, found = trigger or {}, found or Findings()
    channels = _candidates(raw, trigger.get("channel"), name)
    combined = filter(None, (find_channel(one, channels) for one in _COMBINED)) if channels[1:] else []
    for channel in combined:
        if rows := trigger_events(raw, trigger | {"channel": channel}, found, name):
            return rows
    read = dict(zip(channels, read_channels(raw, channels), strict=True)) if channels else {}
    traces = {one: _without_gaps(trace) for one, trace in read.items()}
    sent = {one: _as_sent(trace) for one, trace in traces.items()}
    rung = {one: restore_steps(trace) if trigger.get("settling") != 0 else None for one, trace in sent.items()}
    analog = [one for one in sent if "mask" not in trigger and _holds_no_codes(sent[one], rung[one])]
    steps = {one: _decoded(sent[one], rung[one], trigger) for one in sent if one not in analog}
    if live := [one for one, decoded in steps.items() if decoded.events]:
        events = steps[live[0]].events
        tell_of_ringing(rung[live[0]], f"{live[0]} of {name}", found)
        tell_of_codes(steps[live[0]], f"{live[0]} of {name}", found)
        if others := live[1:] + analog:
            found.fault(
                "trigger_channel", f"The events of {name} are those of {live[0]}, and not of {listing(others)}."
            )
    else:
        lines = ((traces[one], f"{one} of {name}") for one in analog)
        each = (_analog_events(trace, raw.info["sfreq"], trigger.get("heights"), found, line) for trace, line in lines)
        events = next(filter(None, each), [])
    return [
        {"onset": f"{sample / raw.info['sfreq']:.6f}", "duration": "0", "trial_type": str(code), "value": str(code)}
        for sample, code in events
    ]


def _candidates(raw: mne.io.BaseRaw, chosen: str | None, name: str) -> list[str]:
    if chosen:
        if not (match := find_channel(chosen, raw.ch_names)):
            raise PremotorError(f"events.trigger.channel: in {name} {unknown('channel', chosen, raw.ch_names)}")
        return [match]
    return channels_of_type(raw, "stim")


def _without_gaps(trace: Array) -> Array:
    """A gap in the recording changes no code."""
    known = np.isfinite(trace)
    if not known.any():
        return np.zeros(len(trace))
    return trace[np.maximum.accumulate(np.where(known, np.arange(len(trace)), known.argmax()))]


def _as_sent(trace: Array) -> Array:
    """Without the scaling of a reader that took codes for microvolts."""
    steps = np.abs(np.diff(trace))
    # BioSemi's status bits make even scaled codes large, but leave them steady, and their steps small.
    is_small = np.abs(trace).max() < 0.1 or (0 < np.mean(steps > 0) < 0.05 and np.median(steps[steps > 0]) < 1e-3)
    return trace * 1e6 if is_small else trace


def _holds_no_codes(trace: Array, restored: Restored | None) -> bool:
    return restored.unsure > _MOST_UNSURE * restored.steps if restored else is_analog(trace)


def _decoded(trace: Array, restored: Restored | None, trigger: dict[str, Any]) -> Decoded:
    codes = np.rint(restored.trace if restored else trace).astype(np.int64)
    return decode(codes, trigger.get("mask"), trigger.get("settling", 2), set(trigger.get("named", ())))


def _analog_events(
    trace: Array, sfreq: float, given: list[float] | None, found: Findings, line: str
) -> list[tuple[int, int]]:
    pulses, spikes = find_pulses(trace, sfreq)
    if not pulses:
        found.fault("trigger_channel", f"{line} holds neither codes nor pulses, and was left out.")
        return []
    heights = sorted({pulse.height for pulse in pulses})
    codes = _codes_as_given(heights, given) if given else _codes_in_volts(heights)
    is_ranked = not given and not codes
    codes = {height: rank for rank, height in enumerate(heights, 1)} if is_ranked else codes
    events = [(pulse.sample, codes[pulse.height]) for pulse in pulses if pulse.height in codes]
    text = f"{line} is analog. Its {len(events)} pulses were taken as events, each at half its height"
    coded = listing(f"{code} for a height of {height:.3g}" for height, code in codes.items()) if codes else "none"
    left = f" Lone spikes were left out ({spikes} in all)." if spikes else ""
    found.fault("trigger_channel", f"{text}, with the code {coded}.{left}")
    if strays := [f"{height:.3g}" for height in heights if height not in codes]:
        text = f"{line} has pulses of a height that events.trigger.heights does not give ({listing(strays)})."
        found.fault("trigger_doubt", f"{text} They are no events.", len(pulses) - len(events))
    if is_ranked and heights[1:]:
        found.fault(
            "trigger_doubt",
            f"The pulses of {line} are numbered by their height in this recording alone, so a code means another "
            "stimulus in a recording that lacks one of the heights. To give all recordings the same codes, set  "
            f"events: {{trigger: {{heights: [{', '.join(_in_yaml(height) for height in heights)}]}}}}.",
        )
    return events


def _codes_in_volts(heights: list[float]) -> dict[float, int]:
    """Volts of a logic signal make good codes. Any other unit is arbitrary, and gives none."""
    whole = [round(height * (1e6 if heights[-1] < 0.1 else 1)) for height in heights]
    in_volts = whole[0] >= 1 and whole[-1] <= 12 and len(set(whole)) == len(whole)
    return dict(zip(heights, whole, strict=True)) if in_volts else {}


def _codes_as_given(heights: list[float], given: list[float]) -> dict[float, int]:
    misses = {height: np.abs(np.log(np.divide(given, height))) for height in heights}
    return {height: int(miss.argmin()) + 1 for height, miss in misses.items() if miss.min() <= np.log(_NEAR)}


def _in_yaml(height: float) -> str:
    return np.format_float_positional(height, precision=3, fractional=False, trim="-")
