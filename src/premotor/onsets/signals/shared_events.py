"""Telling how two clocks relate from the events that both recorded."""

import math
import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from premotor.core.labels import NOT_APPLICABLE, Row, label_key, to_number
from premotor.io.arrays import Array
from premotor.io.sampling import nearest_indices
from premotor.onsets.signals.slips import CONVINCING, DRIFT, JITTER_S, SMALL_SLIP_S, chains

_ANCHORS = 5
_MATCHED_SHARE = 0.8
# Another run's nearly even events fit piece by piece too, but only loosely.
_SLIP_IN_JITTERS = 15
# acq_time in whole seconds is this far off at worst.
NEAR_S = 1.5
# Labels are kept apart by moving each one's events this many seconds along.
_APART_S = 1e7
# A code, or a word for a pulse, says nothing of what happened.
_BARE = re.compile(r"[\W\d_]*|(stimulus\W*)?s\W*\d+|.*(ttl|sync|trig|pulse).*", re.IGNORECASE)

Events = list[tuple[float, str]]


class Piece(NamedTuple):
    """From when to when, on the EEG's clock, the two clocks keep step, and by how much later than at first."""

    since: float = -math.inf
    until: float = math.inf
    shift: float = 0.0


@dataclass(frozen=True)
class Fit:
    """The EEG's time is `start + pace × the other's`, and the shift of its piece."""

    start: float
    pace: float
    count: int
    span: tuple[float, float]
    """The first and the last shared event, on the EEG's clock."""
    pieces: tuple[Piece, ...] = (Piece(),)
    """Outside these, the other's time is unknown."""
    renamed: tuple[str, ...] = ()
    """The other's labels, if they were taken for events that the EEG calls otherwise. They may mark something else."""


def fit_clock(own: list[Row], eeg: list[Row], expected: float | None) -> Fit | None:
    """None unless the events fit in one way alone. Of several ways, that near the `expected` start is taken."""
    first, second = _labelled(own), _labelled(eeg)
    common = sorted({label for _, label in first} & {label for _, label in second})
    by_label = {label: index for index, label in enumerate(common)}
    unlabelled = dict.fromkeys((label for _, label in first + second), 0)
    pulses = [event for event in first if _BARE.fullmatch(event[1])]
    ways = [(first, by_label, 1), (pulses, unlabelled, CONVINCING)]
    for events, codes, fewest in ways + [(first, unlabelled, CONVINCING)] * (pulses != first):
        ours, theirs = (
            np.array(sorted({(codes[label], time) for time, label in listed if label in codes})).reshape(-1, 2)
            for listed in (events, second)
        )
        if min(len(ours), len(theirs)) >= fewest and (fit := _best(ours, theirs, fewest, expected)):
            return _judged(fit, *([one for one in listed if one[1] in codes] for listed in (events, second)))
    return None


def share_labels(own: list[Row], eeg: list[Row]) -> bool:
    """Whether the two have enough events of one name, or of a sync line, that they ought to fit."""
    first, second = _labelled(own), _labelled(eeg)
    labels = {label for _, label in second}
    alike = sum(label in labels or bool(_BARE.fullmatch(label)) for _, label in first)
    return min(alike, len(second)) >= CONVINCING


def _judged(fit: Fit, own: Events, eeg: Events) -> Fit:
    """With the labels that it takes for others, and not extended to an end at which the events have parted."""
    first, *_ = pieces = list(fit.pieces)
    moved = [(fit.start + fit.pace * time, label) for time, label in own]
    times = np.array([time for time, _ in eeg])
    paired = {
        (label, eeg[index][1])
        for time, label in moved
        for piece in pieces
        if piece.since - JITTER_S <= time + piece.shift <= piece.until + JITTER_S
        for index in np.flatnonzero(np.abs(times - time - piece.shift) <= JITTER_S)
    }
    same = {label for label, other in paired if label == other}
    renamed = {label for label, _ in paired if not same and not _BARE.fullmatch(label)}
    parted = [False, False]
    for label, other in paired:
        ours = np.array([time for time, one in moved if one == label])
        theirs = np.array([time for time, one in eeg if one == other])
        parted[0] |= _have_parted(-ours - first.shift, -theirs, -fit.span[0])
        parted[1] |= _have_parted(ours + pieces[-1].shift, theirs, fit.span[1])
    if parted[0]:
        pieces[0] = first._replace(since=fit.span[0])
    if parted[1]:
        pieces[-1] = pieces[-1]._replace(until=fit.span[1])
    return replace(fit, pieces=tuple(pieces), renamed=tuple(sorted(renamed)))


def _have_parted(ours: Array, theirs: Array, last: float) -> bool:
    """Whether both files have events after the last shared one, while both were still recording."""
    ours, theirs = (times[times > last + JITTER_S] for times in (ours, theirs))
    return bool(ours.size and theirs.size and ours.min() <= theirs.max() + SMALL_SLIP_S)


def _labelled(events: list[Row]) -> Events:
    """Without those at zero, where each file marks its own start."""
    found = []
    for event in events:
        label = next(
            (event[key] for key in ("trial_type", "value") if event.get(key, NOT_APPLICABLE) != NOT_APPLICABLE), ""
        )
        if onset := to_number(event["onset"]):
            found.append((onset, str(label_key(label))))
    return found


def _best(ours: Array, theirs: Array, fewest: int, expected: float | None) -> Fit | None:
    """Each row is a label's number and a time."""
    fits: dict[bytes, Fit | None] = {}
    anchors = ours[np.unique(np.linspace(0, len(ours) - 1, _ANCHORS).astype(int))]
    for code, anchor in anchors:
        for time in theirs[theirs[:, 0] == code, 1]:
            pairs = _pairs(ours, theirs, anchor, time - anchor)
            if pairs.shape[1] >= fewest and pairs.tobytes() not in fits:
                fits[pairs.tobytes()] = _fitted(ours, theirs, [np.array([ours[pairs[0], 1], theirs[pairs[1], 1]])])
    ranked = list(filter(None, fits.values()))
    if (most := max((fit.count for fit in ranked), default=0)) < min(len(ours), len(theirs)):
        broken = (pieces for pieces in chains(ours, theirs, anchors[:, 1].tolist()) if len(pieces) > 1)
        slipped = (_fitted(ours, theirs, pieces) for pieces in broken)
        if better := [fit for fit in slipped if fit and fit.count > most]:
            # A line through some of the same events is no rival, though it may begin nearer to what is expected.
            starts = [fit.start + piece.shift for fit in better for piece in fit.pieces]
            ranked = better + [fit for fit in ranked if min(abs(fit.start - start) for start in starts) > NEAR_S]
    ranked.sort(key=lambda fit: -fit.count)
    if not ranked:
        return None
    best = ranked[0]
    if expected is not None:
        near = [fit for fit in ranked if abs(fit.start - expected) <= NEAR_S and 2 * fit.count >= best.count]
        if near:
            # Events that come quickly fit at several places even there.
            ranked, best = near, near[0]
        elif best.count < CONVINCING:
            return None
    rivals = [fit for fit in ranked if fit.count == best.count and abs(fit.start - best.start) > JITTER_S]
    return None if rivals or 2 * best.count < min(len(ours), len(theirs)) else best


def _pairs(ours: Array, theirs: Array, anchor: float, offset: float) -> Array:
    """The indices, in each, of the events that this offset brings together."""
    wanted, there = ours @ [_APART_S, 1] + offset, theirs @ [_APART_S, 1]
    nearest = nearest_indices(there, wanted)
    close = np.flatnonzero(np.abs(there[nearest] - wanted) <= JITTER_S + DRIFT * np.abs(ours[:, 1] - anchor))
    return np.array([close, nearest[close]])


def _fitted(ours: Array, theirs: Array, pieces: list[Array]) -> Fit | None:
    """One pace, and a start for each piece. None where too many events have no partner, while both were recording."""
    own, eeg = np.hstack(pieces)
    starts, pace = np.array([np.median(piece[1] - piece[0]) for piece in pieces]), 1.0
    moved, there = ours[:, 1] + starts[0], theirs[:, 1]
    low = max(moved.min(), there.min()) - JITTER_S
    high = min(moved.max() + starts[-1] - starts[0], there.max()) + JITTER_S
    possible = min(int(np.count_nonzero((low <= times) & (times <= high))) for times in (moved, there))
    # Each slip is one more way to fit by chance.
    needed = max(_MATCHED_SHARE * possible, CONVINCING * len(pieces) if len(pieces) > 1 else 1)
    if len(own) < needed:
        return None
    across, along = np.hstack([piece - piece.mean(axis=1, keepdims=True) for piece in pieces])
    if len(own) >= CONVINCING and np.ptp(across) > 0:
        slope = float(across @ along / (across @ across))
        # A drift that jitter would explain is left out, as it grows beyond the last event.
        if abs(slope - 1) * np.ptp(across) > 3 * np.std(along - slope * across) + 1e-6:
            starts, pace = np.array([np.mean(piece[1] - slope * piece[0]) for piece in pieces]), slope
    errors = eeg - np.repeat(starts, [piece.shape[1] for piece in pieces]) - pace * own
    count, jitter = int(np.count_nonzero(np.abs(errors) <= JITTER_S)), float(errors.std())
    is_loose = any(jitter > min(abs(slip) / _SLIP_IN_JITTERS, JITTER_S / 3) for slip in np.diff(starts))
    if count < needed or is_loose:
        return None
    shared = eeg[np.abs(errors) <= np.clip(3 * jitter, JITTER_S, 2 * JITTER_S)]
    edges = [-math.inf, *[float(piece[1, end]) for piece in pieces for end in (0, -1)][1:-1], math.inf]
    placed = tuple(map(Piece, edges[::2], edges[1::2], (starts - starts[0]).tolist()))
    return Fit(float(starts[0]), pace, count, (float(shared.min()), float(shared.max())), placed)
