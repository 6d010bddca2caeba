"""Choosing a recording's trigger channel, and saying how it was read."""

from typing import Any

import mne
import numpy as np

from premotor.arrays import Array
from premotor.channels import find_channel
from premotor.dataset.signals import read_channels
from premotor.dataset.trigger_codes import Decoded, decode
from premotor.dataset.trigger_pulses import find_pulses, is_analog
from premotor.errors import PremotorError, listing, unknown
from premotor.findings import Findings
from premotor.tables import Row

# Neuromag's channels that combine the single lines, in the order in which MNE prefers them.
_COMBINED = ("STI101", "STI 014")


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
    traces = dict(zip(channels, map(_as_sent, read_channels(raw, channels)), strict=True)) if channels else {}
    analog = [one for one, trace in traces.items() if "mask" not in trigger and is_analog(trace)]
    steps = {one: _decoded(trace, trigger) for one, trace in traces.items() if one not in analog}
    if live := [one for one, decoded in steps.items() if decoded.events]:
        events = steps[live[0]].events
        _tell(steps[live[0]], f"{live[0]} of {name}", found)
        if others := live[1:] + analog:
            found.fault(
                "trigger_channel", f"The events of {name} are those of {live[0]}, and not of {listing(others)}."
            )
    else:
        events = _analog_events({one: traces[one] for one in analog}, raw.info["sfreq"], found, name)
    return [
        {"onset": f"{sample / raw.info['sfreq']:.6f}", "duration": "0", "trial_type": str(code), "value": str(code)}
        for sample, code in events
    ]


def _candidates(raw: mne.io.BaseRaw, chosen: str | None, name: str) -> list[str]:
    if chosen:
        if not (match := find_channel(chosen, raw.ch_names)):
            raise PremotorError(f"events.trigger.channel: in {name} {unknown('channel', chosen, raw.ch_names)}")
        return [match]
    return [one for one, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True) if kind == "stim"]


def _as_sent(trace: Array) -> Array:
    """Without the scaling of a reader that took codes for microvolts. A gap in the recording changes no code."""
    known = np.isfinite(trace)
    if not known.any():
        return np.zeros(len(trace))
    if not known.all():
        trace = trace[np.maximum.accumulate(np.where(known, np.arange(len(trace)), known.argmax()))]
    steps = np.abs(np.diff(trace))
    # BioSemi's status bits make even scaled codes large, but leave them steady, and their steps small.
    is_small = np.abs(trace).max() < 0.1 or (0 < np.mean(steps > 0) < 0.05 and np.median(steps[steps > 0]) < 1e-3)
    return trace * 1e6 if is_small else trace


def _decoded(trace: Array, trigger: dict[str, Any]) -> Decoded:
    codes = np.rint(trace).astype(np.int64)
    return decode(codes, trigger.get("mask"), trigger.get("settling", 2), set(trigger.get("named", ())))


def _tell(decoded: Decoded, line: str, found: Findings) -> None:
    if decoded.parts:
        signals = listing(map(str, decoded.parts))
        text = f"{line} carries signals that come and go on their own, such as codes and buttons (masks {signals})."
        found.fault("trigger_codes", f"{text} Each was read apart from the others.")
    if decoded.idle:
        found.fault("trigger_codes", f"{line} rests at {decoded.idle}, which was taken as no code.")
    if decoded.unsettled:
        text = f"{line} passes through other levels before a code settles ({decoded.unsettled} in all)."
        found.fault("trigger_codes", f"{text} They were not counted as events.", decoded.unsettled)
    if decoded.held:
        found.note(f"{line} holds the code {decoded.held} from its first sample. Its onset is unknown: it is no event.")


def _analog_events(traces: dict[str, Array], sfreq: float, found: Findings, name: str) -> list[tuple[int, int]]:
    for channel, trace in traces.items():
        if not (pulses := find_pulses(trace, sfreq)):
            found.fault("trigger_channel", f"{channel} of {name} holds neither codes nor pulses, and was left out.")
            continue
        heights = sorted({height for _, height in pulses})
        # Volts of a logic signal make good codes. Any other unit is arbitrary.
        whole = [round(height) for height in heights]
        in_volts = whole[0] >= 1 and whole[-1] <= 12 and len(set(whole)) == len(whole)
        codes = dict(zip(heights, whole if in_volts else range(1, len(heights) + 1), strict=True))
        text = f"{channel} of {name} is analog. Its {len(pulses)} pulses were taken as events, each at half its height"
        found.fault("trigger_channel", f"{text}, and coded {listing(map(str, codes.values()))} from low to high.")
        return [(sample, codes[height]) for sample, height in pulses]
    return []
