"""Sidecars and companions that do not fit their recording, and so may be another's."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import PurePosixPath

import numpy as np

from premotor.core.channels import match_channels
from premotor.core.errors import listing
from premotor.core.labels import Row, label_key, to_number
from premotor.dataset.bids.marks import is_mark
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.sidecars import Sidecars
from premotor.dataset.bids.stored_trials import STORED_TRIAL
from premotor.io.arrays import Array
from premotor.io.sampling import nearest_indices

_FEWEST_EVENTS = 5
# A table may correct its events for a delay of up to so many seconds, and differ by so many beyond that.
_LONGEST_LAG_S, _NEAR_S = 1.0, 0.25
# The shares of events that must be at the same time, and of those, under the same label.
_ON_TIME, _IN_ORDER = 0.8, 0.92


def sidecar_mismatches(
    recording: Recording, sidecars: Sidecars, sfreq: float, duration: float, names: list[str]
) -> Iterator[str]:
    """Whole sentences. `sfreq`, `duration` and `names` are the signal file's."""
    file = PurePosixPath(recording.signal).name
    if sidecars.sfreq and abs(sidecars.sfreq / sfreq - 1) > 1e-3:
        yield f"{file} is read at {sfreq:g} Hz, though its sidecar says {sidecars.sfreq:g} Hz."
    if sidecars.duration and duration < sidecars.duration - 1:
        yield f"{file} may be truncated: it has {duration:g} s, its sidecar {sidecars.duration:g} s."
    # A file is filled up to a whole record, and people round.
    elif sidecars.duration and duration > 1.02 * sidecars.duration + 2:
        yield f"{file} has {duration:g} s, though its sidecar says {sidecars.duration:g} s."
    # Some count the reference electrode too.
    if sidecars.eeg_count and sidecars.eeg_count > len(names) + 2:
        yield f"{file} has {len(names)} channels, though its sidecar counts {sidecars.eeg_count:g} of EEG alone."
    present = match_channels(sidecars.eeg_names, names)
    if len(absent := [name for name in sidecars.eeg_names if name not in present]) > 2:
        yield f"{file} lacks {listing(absent)}, which its channels.tsv lists."
    for path in recording.borrowed:
        name = PurePosixPath(path).name
        if name.endswith((".json", ".tsv")):
            yield f"{recording.name} inherits {name}, which is another recording's. Give it a file of its own."
        else:
            yield f"{file} points at {name}, which is another recording's. Check its DataFile and MarkerFile lines."


def events_mismatch(listed: list[Row], own: list[Row], duration: float) -> str | None:
    """How `events.tsv` contradicts the signal file, as the rest of a sentence that begins with the table's name."""
    listed, own = _timed(listed), _timed(own)
    late = [onset for onset in _onsets(listed) if onset > duration]
    if len(late) > max(len(listed) / 10, 1):
        return f"has {len(late)} of its {len(listed)} events after the recording's end at {duration:g} s."
    if min(len(listed), len(own)) < _FEWEST_EVENTS:
        return None
    codes = [_code(row["trial_type"]) for row in own]
    shares = []
    for column in (column for column in listed[0] if column not in ("onset", "duration", "sample")):
        cells = [_code(row[column]) for row in listed]
        common = set(cells) & set(codes)
        theirs, ours = ([at for at, code in enumerate(side) if code in common] for side in (cells, codes))
        is_label = column in ("trial_type", "value") or any(isinstance(code, str) for code in common)
        if is_label and min(len(theirs), len(ours)) >= _FEWEST_EVENTS:
            times = _onsets(listed)[theirs], _onsets(own)[ours]
            shares.append(_agreement(*times, [cells[at] for at in theirs], [codes[at] for at in ours]))
    verdicts = [on_time >= _ON_TIME and in_order >= _IN_ORDER for on_time, in_order in shares]
    # A table may list other things than the file marks, such as movements. Then it hardly has just as many.
    if not shares and abs(len(listed) - len(own)) <= len(own) / 10:
        verdicts = [_agreement(_onsets(listed), _onsets(own), [0] * len(listed), [0] * len(own))[0] >= 0.5]
    if verdicts and not any(verdicts):
        return "does not agree with the annotations and triggers in the signal file, in its times or in its order."
    return None


def _agreement(listed: Array, own: Array, cells: list[object], codes: list[object]) -> tuple[float, float]:
    """The share of the fewer events that the others have too, and of those the share whose labels correspond."""
    if len(listed) > len(own):
        listed, own, cells, codes = own, listed, codes, cells
    # Onsets that were rounded to seconds are the right events all the same.
    near = 1.0 if not (listed % 1).any() or not (own % 1).any() else _NEAR_S
    lag = np.clip(np.median(listed - own[nearest_indices(own, listed)]), -_LONGEST_LAG_S, _LONGEST_LAG_S)
    times = listed - lag
    spans = list(zip(np.searchsorted(own, times - near), np.searchsorted(own, times + near, "right"), strict=True))
    pairs = Counter((cell, code) for cell, (a, b) in zip(cells, spans, strict=True) for code in set(codes[a:b]))
    # Exporters number the labels afresh, so a 1 in the table may be the file's 2 throughout.
    best: dict[object, int] = {}
    for (cell, _), count in pairs.items():
        best[cell] = max(best.get(cell, 0), count)
    on_time = sum(last > first for first, last in spans)
    return on_time / len(listed), sum(best.values()) / max(on_time, 1)


def _timed(rows: list[Row]) -> list[Row]:
    rows = [row for row in rows if to_number(row["onset"]) is not None and row.get("trial_type") != STORED_TRIAL]
    return sorted((row for row in rows if not is_mark(row)), key=lambda row: to_number(row["onset"]) or 0)


def _onsets(rows: list[Row]) -> Array:
    return np.array([to_number(row["onset"]) for row in rows], dtype=float)


def _code(label: str) -> object:
    """BrainVision's `Stimulus/S  1` is a table's `S  1`, and its `1`."""
    label = label.rpartition("/")[2] if label.startswith(("Stimulus/", "Response/", "Comment/")) else label
    return label_key(re.sub(r"^S *(?=\d+$)", "", label))
