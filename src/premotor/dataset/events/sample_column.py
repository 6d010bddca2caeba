"""The `sample` column of `events.tsv`, as a second witness of each event's time."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from premotor.core.labels import NOT_APPLICABLE, Row, to_number
from premotor.dataset.bids.headers import Header
from premotor.dataset.bids.marks import is_mark
from premotor.io.arrays import Array

# On top of one sample, since some count from 0 and some from 1: times are often written to the millisecond.
_HARMLESS_S = 0.002
# A sidecar gives a measured rate, such as 1000.004 Hz, as the nominal one.
_ROUNDED_RATE = 1e-5
_GRIDS_S = (1.0, 0.5, 0.1, 0.05, 0.01)
_USUAL_RATES = sorted({base * 2**power for base in (100, 125, 128, 150, 160, 625) for power in range(9)} | {1100})
_FEWEST_TO_LOOK_ROUNDED = 10


@dataclass(frozen=True)
class Witness:
    """The events that have both an onset and a sample."""

    onsets: Array
    samples: Array
    sfreq: float
    """The rate that the samples count at, which is not the file's if that was resampled since."""
    first: int
    """The sample at which the recording begins."""

    @classmethod
    def of(cls, rows: list[Row], header: Header, sfreq: float) -> "Witness | None":
        cells = ((to_number(row["onset"]), _sample(row, sfreq)) for row in rows if "sample" in row)
        if not (pairs := [pair for pair in cells if None not in pair]):
            return None
        onsets, samples = np.array(pairs, dtype=float).T
        own = cls(onsets, samples, sfreq, 0)
        if own.agrees:
            return own
        # FIF counts its samples from the start of the acquisition, and BIDS from that of the file.
        clocks = sorted([own, cls(onsets, samples, sfreq, header.first_sample)], key=lambda one: abs(one.misses).max())
        if len(set(onsets)) > 2 and np.ptp(samples) > 0:
            fitted = float(onsets @ samples / (onsets @ onsets))
            rate = min(_USUAL_RATES, key=lambda usual: abs(usual - fitted))
            clocks.append(cls(onsets, samples, rate, 0))
        return next((clock for clock in clocks if clock.agrees or clock.rounded_to), own)

    @property
    def misses(self) -> Array:
        return self.onsets - (self.samples - self.first) / self.sfreq

    @property
    def tolerance(self) -> float:
        return 1 / self.sfreq + _HARMLESS_S + _ROUNDED_RATE * float(self.onsets.max())

    @property
    def agrees(self) -> bool:
        return bool(np.abs(self.misses).max() <= self.tolerance)

    @property
    def is_steady(self) -> bool:
        return bool(np.ptp(self.misses) <= 2 * self.tolerance)

    @property
    def rounded_to(self) -> float | None:
        """The seconds that the onsets were rounded to, if that is all that parts them from the samples."""
        grid = _grid(self.onsets)
        return grid if grid and not self.agrees and np.abs(self.misses).max() <= grid + self.tolerance else None


def timed_by_sample(rows: list[Row], header: Header, sfreq: float) -> list[Row]:
    """An event that has no sample keeps its onset only where the onsets can be trusted, or if it marks a break."""
    samples = [_sample(row, sfreq) for row in rows]
    if all(sample is None for sample in samples):
        return rows
    witness = Witness.of(rows, header, sfreq)
    rate, first = (witness.sfreq, witness.first) if witness else (sfreq, 0)
    trusted = witness is None or witness.agrees
    timed = []
    for row, sample in zip(rows, samples, strict=True):
        if sample is not None:
            timed.append(row | {"onset": repr((sample - first) / rate)})
        else:
            timed.append(row if trusted or is_mark(row) else row | {"onset": NOT_APPLICABLE})
    return timed


def looks_rounded(rows: list[Row]) -> bool:
    """Whole seconds may be a design. But then like events are not now one second further apart, now one less."""
    timed = sorted(
        (onset, row.get("trial_type", row.get("value", "")), row.get("duration", ""))
        for row in rows
        if (onset := to_number(row["onset"])) is not None
    )
    if len({onset for onset, *_ in timed}) < _FEWEST_TO_LOOK_ROUNDED or any(onset % 1 for onset, *_ in timed):
        return False
    gaps: dict[tuple[str, ...], set[float]] = {}
    for (earlier, *first), (later, second, _) in pairwise(timed):
        gaps.setdefault((*first, second), set()).add(later - earlier)
    return any(gap + 1 in own for own in gaps.values() for gap in own)


def _sample(row: Row, sfreq: float) -> float | None:
    """1,240 may be a fraction of a sample or a spreadsheet's thousands, and the onset tells which."""
    cell, onset = row.get("sample", ""), to_number(row["onset"])
    if onset is None or not re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", cell):
        return to_number(cell)
    readings = [float(cell.replace(",", ".")), float(re.sub("[.,]", "", cell))]
    return min(readings, key=lambda sample: abs(sample / sfreq - onset))


def _grid(onsets: Array) -> float | None:
    return next((step for step in _GRIDS_S if np.allclose(onsets / step, np.rint(onsets / step), 0, 1e-6)), None)
