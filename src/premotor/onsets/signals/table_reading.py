"""Reading a column of a `physio` or `motion` table."""

import zlib
from pathlib import Path

import numpy as np

from premotor.core.errors import PremotorError
from premotor.core.labels import NO_NUMBER
from premotor.dataset.bids.recording import Recording
from premotor.io.arrays import Array
from premotor.io.sampling import nearest_indices
from premotor.onsets.definitions.trace import Trace
from premotor.onsets.signals.layout import Column, Layout, check_table, unreadable

# Samples were lost where the next one comes this many usual intervals later.
_LATE = 2.5
_MOST_TIME_PER_SIGNAL = 10


def read_column(root: Path, file: Recording, layout: Layout, column: Column) -> Trace:
    """On the file's own clock. Where a LATENCY channel times each sample, they are put on an even grid."""
    check_table(root, file, layout)
    assert layout.sfreq
    path = root / file.signal
    latency = next((one for one in layout.columns if one.type == "latency"), None)
    values, *times = _read(path, layout, [column, *filter(None, [latency])])
    if layout.missing is not None:
        values = np.where(values == layout.missing, np.nan, values)
    if latency and np.isfinite(times[0]).sum() > 1:
        return _on_a_grid(path, values, times[0] / (1000 if latency.unit == "ms" else 1), layout.sfreq)
    return Trace(values, layout.sfreq)


def _read(path: Path, layout: Layout, wanted: list[Column]) -> list[Array]:
    import pandas as pd

    options = {"sep": "\t", "header": None, "encoding": "utf-8-sig", "skip_blank_lines": False}
    indices = [layout.columns.index(column) for column in wanted]
    missing = [spelling for word in NO_NUMBER for spelling in (word, word.upper(), word.title())]
    try:
        head = pd.read_csv(path, nrows=1000, dtype=str, **options)
        # BIDS wants no header and decimal points, but files do come with the others.
        header = int(str(head.iloc[0, indices[0]]).strip() == wanted[0].name)
        decimal = "," if any(head[index].str.contains(",", na=False).any() for index in indices) else "."
        table = pd.read_csv(
            path, usecols=set(indices), skiprows=header, decimal=decimal, dtype=float, na_values=missing, **options
        )
    except (OSError, EOFError, ValueError, zlib.error) as error:
        raise unreadable(path, error) from None
    return [table[index].to_numpy() for index in indices]


def _on_a_grid(path: Path, values: Array, times: Array, nominal: float) -> Trace:
    """Each point takes its nearest sample, so that a dropout's values stay as they were written."""
    timed = np.isfinite(times)
    # A sample that claims to be no later than an earlier one was sent twice, or has no time.
    timed[timed] = np.diff(np.maximum.accumulate(times[timed]), prepend=-np.inf) > 0
    values, times = values[timed], times[timed]
    span = times[-1] - times[0]
    if not 1 / _MOST_TIME_PER_SIGNAL < span * nominal / len(timed) < _MOST_TIME_PER_SIGNAL:
        raise PremotorError(
            f"The LATENCY channel of {path} spans {span:g} s, which does not fit {len(timed)} samples at "
            f"{nominal:g} Hz. Give it in seconds from the first sample."
        )
    steps = np.diff(times)
    usual = max(float(np.median(steps)), 1 / nominal)
    interval = float(steps[steps < 1.5 * usual].mean())
    grid = np.linspace(times[0], times[-1], round(span / interval) + 1)
    nearest = nearest_indices(times, grid)
    gap = steps[np.clip(np.searchsorted(times, grid) - 1, 0, len(steps) - 1)]
    lost = (gap > _LATE * usual) & (np.abs(times[nearest] - grid) > interval / 2)
    # Some systems write the time of day, and not the time since the start.
    return Trace(np.where(lost, np.nan, values[nearest]), (len(grid) - 1) / span, times[0] if times[0] < span else 0.0)
