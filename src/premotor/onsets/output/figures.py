"""Each detection on its trace, and a summary over the group."""

from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from premotor.core.job import Job
from premotor.core.labels import NOT_APPLICABLE, Row, natural_key, to_number
from premotor.epochs.choosing.movements import CLASSES
from premotor.io.tables import read_table
from premotor.onsets.definitions.trace import Trace
from premotor.onsets.output.result_settings import OverviewSettings, TraceSettings
from premotor.plotting.gallery import Gallery
from premotor.plotting.numbers import n_in
from premotor.plotting.style import GREY, MUTED, panels

LINE_S = 20
LINES_A_PAGE = 15
MOST_CUES = 12
AROUND_S = (-0.5, 1.0)
COLOURS = dict(zip(CLASSES, MUTED, strict=False)) | {"none": "#BBBBBB"}


def read_traces(path: Path) -> dict[str, tuple[Trace, float]]:
    """Each recording's trace and threshold."""
    with np.load(path) as file:
        stored = {name: file[name] for name in file.files}
    return {name: (Trace(row[3:], row[1], row[0]), row[2]) for name, row in stored.items()}


def draw_session(job: Job[TraceSettings]) -> None:
    job.outputs["figures"].mkdir(parents=True, exist_ok=True)
    movements, cues = (read_table(job.input(table)).rows for table in ("movements", "cues"))
    for name, (trace, threshold) in read_traces(job.input("traces")).items():
        own = [[row for row in rows if row["recording"] == name] for rows in (movements, cues)]
        shown, level = _scaled(trace, threshold, job.settings.logarithmic)
        first = int(np.floor(max(trace.start, 0) / LINE_S)) * LINE_S
        for page, start in enumerate(range(first, int(trace.time(len(trace.values))), LINE_S * LINES_A_PAGE), 1):
            figure = _page(name, shown, level, start, *own)
            figure.savefig(job.outputs["figures"] / f"{name}_page-{page}.png")


def _scaled(trace: Trace, threshold: float, logarithmic: bool) -> tuple[Trace, float]:
    """From 0 to 1. On a logarithmic scale a weak movement and its threshold stay visible beside a strong one."""
    values = np.r_[threshold, trace.values]
    if logarithmic:
        values = np.log(np.maximum(values, max(threshold / 10, 1e-6 * np.nanmax(values))))
    low, high = np.nanpercentile(values, 1), np.nanmax(values)
    values = np.clip((values - low) / ((high - low) or 1), 0, 1)
    return trace.with_values(values[1:]), values[0]


def _page(name: str, trace: Trace, threshold: float, first: int, movements: list[Row], cues: list[Row]) -> Figure:
    starts = range(first, min(first + LINE_S * LINES_A_PAGE, int(trace.time(len(trace.values)))), LINE_S)
    figure, ((axes,),) = panels(1, 1, (12, 0.62 * len(starts) + 0.7))
    for line, start in enumerate(starts):
        base, piece = -1.25 * line, trace.between(start, start + LINE_S)
        values = trace.values[piece]
        times = trace.time(piece.start) + np.arange(len(values)) / trace.sfreq - start
        axes.plot(times, base + values, color="black", linewidth=0.5)
        axes.hlines(base + threshold, 0, LINE_S, color=GREY, linewidth=0.5, linestyle="dashed")
        cued = [time for row in cues if 0 <= (time := float(row["cue_onset"]) - start) < LINE_S]
        axes.plot(cued, [base - 0.05] * len(cued), "^", color=GREY, markersize=5)
        for row in movements:
            _mark(axes, row, start, base)
    axes.set(xlim=(0, LINE_S), ylim=(-1.25 * len(starts) + 1, 1.2), xlabel="Seconds into the line", ylabel="Time (s)")
    axes.set_yticks([0.5 - 1.25 * line for line in range(len(starts))], [str(start) for start in starts])
    axes.set_title(f"{name}\nIndigo: contraction. Rose: twitch. *: overruled. Dashes: threshold. Triangles: cues.")
    return figure


def _mark(axes: Any, movement: Row, start: int, base: float) -> None:
    onset = float(movement["onset"])
    offset, colour = to_number(movement["offset"]) or onset, COLOURS[movement["class"]]
    if onset < start + LINE_S and offset >= start:
        axes.fill_between([onset - start, offset - start], base, base + 1, color=colour, alpha=0.25, linewidth=0)
    if start <= onset < start + LINE_S:
        axes.vlines(onset - start, base, base + 1, color=colour, linewidth=1)
        label = f"{onset:.2f}{'*' * (movement['overruled'] == 'true')} "
        axes.text(onset - start, base + 1, label, color=colour, fontsize=8, ha="right", va="top", in_layout=False)


def draw_group(job: Job[OverviewSettings]) -> None:
    movements, cues = (read_table(job.input(table)).rows for table in ("movements", "cues"))
    cues = [row for row in cues if row["class"] != NOT_APPLICABLE]
    figure, ((course, classes, reactions),) = panels(1, 3)
    _draw_courses(course, job.inputs["traces"], movements, job.settings.logarithmic)
    labels = sorted((cue for cue, _ in Counter(row["cue"] for row in cues).most_common(MOST_CUES)), key=natural_key)
    counts, left = Counter((row["cue"], row["class"]) for row in cues), np.zeros(len(labels))
    for kind in CLASSES:
        widths = [counts[label, kind] for label in labels]
        classes.barh(labels, widths, left=left, color=COLOURS[kind], label=kind)
        left += widths
    classes.set(title="Classes", xlabel="Cues")
    figure.legend(loc="outside lower center", ncols=len(CLASSES))
    times = [[float(row["reaction_time"]) for row in cues if row["class"] == kind] for kind in CLASSES[:2]]
    reactions.hist(times, bins=25, stacked=True, color=[COLOURS[kind] for kind in CLASSES[:2]])
    reactions.set(title="Reaction times", xlabel="Seconds after the cue", ylabel="Cues")
    with Gallery(job.outputs["figures"]) as gallery:
        caption = f"{len(movements)} movements ({n_in(movements)}). Each is drawn on its trace in {job.settings.pages}."
        numbers = [{"cue": label, "class": kind, "n": n} for (label, kind), n in sorted(counts.items())]
        found = Counter(row["class"] for row in movements)
        numbers += [{"cue": "all movements, cued or not", "class": kind, "n": found[kind]} for kind in CLASSES[:2]]
        gallery.add("summary", figure, caption, numbers)


def _draw_courses(axes: Any, paths: list[Path], movements: list[Row], logarithmic: bool) -> None:
    onsets: dict[str, list[float]] = {}
    for row in movements:
        onsets.setdefault(row["recording"], []).append(float(row["onset"]))
    lags = np.linspace(*AROUND_S, 151)
    for path in paths:
        for name, (trace, threshold) in read_traces(path).items():
            if name in onsets:
                times = trace.start + np.arange(len(trace.values)) / trace.sfreq
                shown = np.nan_to_num(_scaled(trace, threshold, logarithmic)[0].values)
                around = np.interp(np.add.outer(onsets[name], lags), times, shown)
                axes.plot(lags, np.median(around, axis=0), color="black", linewidth=0.7, alpha=0.6)
    axes.axvline(0, color=GREY, linewidth=0.6)
    scale = "Activity (scaled logarithm)" if logarithmic else "Force (scaled)"
    axes.set(title="Median of each recording", xlabel="Seconds from the onset", ylabel=scale)
