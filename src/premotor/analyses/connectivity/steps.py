"""Measuring one session's connectivity."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, compress, product
from typing import Any

import numpy as np

from premotor.analyses._shared.influence import Influence
from premotor.analyses._shared.node_copies import COPY_REASON, copies_note
from premotor.analyses._shared.node_loudness import loud_in_band
from premotor.analyses._shared.node_pairs import pair_labels, pair_names
from premotor.analyses._shared.node_settings import NodeSettings
from premotor.analyses._shared.node_signals import Node, node_signals, session_nodes
from premotor.analyses.connectivity import estimators
from premotor.analyses.connectivity.deciding import PHASE_ONLY, weigh_pairs
from premotor.analyses.connectivity.settings import BIASED, SIGNED, Connectivity
from premotor.core.findings import Findings
from premotor.core.job import Job
from premotor.epochs.reading.trials import ConditionTrials, Trials
from premotor.io.arrays import Array, NamedArray, in_window, seeded, write_arrays
from premotor.spectral.wavelets import Wavelets, samples_every


class Estimator:
    """The analysis's estimator, set up for one session."""

    def __init__(self, settings: Connectivity, bands: dict[str, tuple[float, float]], trials: Trials) -> None:
        self.bands = {name: bands[name] for name in settings.bands}
        self.windows = settings.named_windows(trials.settings.extent)
        self._settings, self._sfreq, self._extent = settings, trials.sfreq, (trials.times[0], trials.times[-1])
        self._over_time = settings.over_time(fixed_length=trials.settings.every is not None)
        self._wavelets = {
            name: Wavelets.morlet(trials.sfreq, estimators.band_frequencies(band, settings.spacing), settings.cycles)
            for name, band in self.bands.items()
            if settings.spectrum == "morlet"
        }
        self.pad = max((wavelets.reach for wavelets in self._wavelets.values()), default=0) / trials.sfreq
        self.resolved = bool(self._wavelets) and settings.time_courses and not self._over_time

    def points(self, times: Array, window: tuple[float, float] | None = None) -> range:
        start, end = window or self._extent
        inside = max(start, self._extent[0]), min(end, self._extent[1])
        return samples_every(self._settings.step, times, self._sfreq, inside)

    def __call__(self, signals: Array, times: Array, methods: list[str]) -> Iterator[tuple[str, Array]]:
        """Arrays by their names: pairs × bands × windows, and pairs × bands × times where it resolves time."""
        if self.resolved:
            points = self.points(times)
            inside = [in_window(times[points], window) for window in self.windows.values()]
            by_band, courses = [], []
            for wavelets in self._wavelets.values():
                course = estimators.over_trials(signals, wavelets, points, methods)
                by_band.append([course[own].mean(axis=0) for own in inside])
                courses.append(course.astype(np.float32))
            yield from zip((f"{name}_courses" for name in methods), np.transpose(courses, (2, 3, 0, 1)), strict=True)
            values = np.swapaxes(by_band, 0, 1)
        else:
            values = np.array([self._in_window(signals, times, window, methods) for window in self.windows.values()])
        yield from zip(methods, values.transpose(2, 3, 1, 0), strict=True)

    def weigh(self, influence: Influence, signals: Array, draw: "Draw", nodes: list[Node]) -> None:
        """Look for single trials that decide a pair's value."""
        methods, times = [method for method in draw.methods if method not in PHASE_ONLY], draw.condition.times
        rows = [draw.condition.rows[trial] for trial in draw.chosen]
        for band, (name, window) in product(self.bands, self.windows.items()) if methods else []:

            def estimate(trials: Array, among: Sequence[int], band: str = band, window: Any = window) -> Array:
                return self._in_window(signals[np.ix_(trials, np.array(among))], times, window, methods, band)[0]

            odd = loud_in_band(signals, times, self._sfreq, self.bands[band], window)
            weigh_pairs(
                influence, rows, odd, nodes, methods, estimate, condition=draw.condition.name, band=band, window=name
            )

    def _in_window(
        self, signals: Array, times: Array, window: tuple[float, float], methods: list[str], band: str | None = None
    ) -> Array:
        """Bands × methods × pairs, for all bands or for one."""
        bands = [band] if band else list(self.bands)
        if not self._wavelets:
            signals = signals[..., in_window(times, window)]
            if self._settings.spectrum == "fourier":
                tapers = estimators.hann_taper(signals.shape[-1])
            else:
                tapers = estimators.slepian_tapers(signals.shape[-1], self._sfreq, self._settings.bandwidth)
            return estimators.from_tapers(signals, self._sfreq, tapers, [self.bands[name] for name in bands], methods)
        points, wavelets = self.points(times, window), [self._wavelets[name] for name in bands]
        if self._over_time:
            return np.array([estimators.over_time(signals, one, points, methods) for one in wavelets])
        return np.array([estimators.over_trials(signals, one, points, methods).mean(axis=0) for one in wavelets])


@dataclass(frozen=True)
class Draw:
    """The trials of a condition that some of the methods use."""

    condition: ConditionTrials
    methods: list[str]
    chosen: Array
    equalised: bool


def measure(job: Job[NodeSettings[Connectivity]]) -> None:
    settings = job.settings.analysis
    trials, findings = Trials.of(job), Findings(job.participant, job.session)
    estimator = Estimator(settings, job.settings.bands, trials)
    conditions = _with_enough_trials(trials.by_condition(estimator.pad), settings, findings)
    arrays = {}
    if nodes := session_nodes(job, settings, trials, conditions, findings):
        found: dict[str, list[Array]] = {}
        copies, influence = _copied_pairs(nodes), Influence(findings)
        _report_copies(nodes, findings)
        counts = np.zeros((len(conditions), len(settings.method)), dtype=int)
        for row, condition in enumerate(conditions):
            for draw in _draws(job, settings, condition, min(map(len, conditions))):
                signals = node_signals(nodes, condition.data[draw.chosen])
                for name, values in estimator(signals, condition.times, draw.methods):
                    values[copies] = np.nan
                    found.setdefault(name, []).append(values)
                estimator.weigh(influence, signals, draw, nodes)
                for method in draw.methods:
                    counts[row, list[str](settings.method).index(method)] = len(draw.chosen)
                    _add_rows(findings, method, found[method][-1], draw, nodes, estimator)
        influence.note()
        arrays = _named(found, conditions, nodes, estimator)
        axes: dict[str, list[Any]] = {"condition": [one.name for one in conditions], "measure": settings.method}
        arrays["trials"] = NamedArray(counts, axes, "count")
    findings.write(job.outputs["findings"])
    write_arrays(job.outputs["arrays"], job.participant, job.session, arrays)


def _copied_pairs(nodes: list[Node]) -> Array:
    return np.array([first.original == second.original for first, second in combinations(nodes, 2)])


def _report_copies(nodes: list[Node], findings: Findings) -> None:
    for pair in compress(pair_names([node.name for node in nodes]), _copied_pairs(nodes)):
        findings.exclude(f"one node is {COPY_REASON}, so their locking is no coupling", site=pair)
    if copy_of := {node.name: node.copy_of for node in nodes if node.copy_of}:
        findings.note(copies_note(copy_of, "Such a pair has no value, and no part in the mean over pairs."))


def _with_enough_trials(
    conditions: list[ConditionTrials], settings: Connectivity, findings: Findings
) -> list[ConditionTrials]:
    fixed = not isinstance(settings.equalise, bool) and BIASED.intersection(settings.method)
    key, fewest = ("equalise", settings.equalise) if fixed else ("min_trials", settings.min_trials)
    for condition in conditions:
        if len(condition) < fewest:
            findings.exclude(f"{len(condition)} trials are fewer than {key} ({fewest})", condition=condition.name)
    return [condition for condition in conditions if len(condition) >= fewest]


def _draws(
    job: Job[NodeSettings[Connectivity]], settings: Connectivity, condition: ConditionTrials, fewest: int
) -> Iterator[Draw]:
    equalised: list[str] = [method for method in settings.method if method in BIASED and settings.equalise]
    if equalised:
        count = fewest if settings.equalise is True else settings.equalise
        chosen = seeded(job.settings.seed, job.label, condition.name).permutation(len(condition))[:count]
        yield Draw(condition, equalised, np.sort(chosen), equalised=True)
    if others := [str(method) for method in settings.method if method not in equalised]:
        yield Draw(condition, others, np.arange(len(condition)), equalised=False)


def _add_rows(
    findings: Findings, method: str, values: Array, draw: Draw, nodes: list[Node], estimator: Estimator
) -> None:
    count, condition = len(draw.chosen), draw.condition
    if not (distinct := ~_copied_pairs(nodes)).any():
        return
    values, pairs = values[distinct], list(compress(pair_names([node.name for node in nodes]), distinct))
    rebuilt = [first.rebuilt or second.rebuilt for first, second in compress(combinations(nodes, 2), distinct)]
    places = product(estimator.bands, estimator.windows)
    for (band, window), edges in zip(places, values.reshape(len(pairs), -1).T, strict=True):
        place = {"condition": condition.name, "band": band, "window": window}
        if np.isnan(edges).all():
            findings.exclude(f"the window is too short for {method} in this band", **place)
            continue
        padded = int(condition.reflected[draw.chosen].sum())
        columns = place | {"equalised": draw.equalised, "n_available": len(condition), "n_padded": padded}
        for pair, value, flag in zip(pairs, edges.tolist(), rebuilt, strict=True):
            findings.measure(method, value, "ratio", count, site=pair, **columns, rebuilt=flag)
        if method != SIGNED:
            findings.measure(f"mean_{method}", edges.mean(), "ratio", count, **columns, rebuilt=any(rebuilt))


def _named(
    found: dict[str, list[Array]], conditions: list[ConditionTrials], nodes: list[Node], estimator: Estimator
) -> dict[str, NamedArray]:
    labels, names, times = [one.name for one in conditions], [node.name for node in nodes], conditions[0].times
    axes = {"condition": labels, "pair": pair_labels(names), "band": list(estimator.bands)}
    last = {False: {"window": list(estimator.windows)}, True: {"time": times[estimator.points(times)].tolist()}}
    midpoints = [np.mean([a.position, b.position], axis=0).tolist() for a, b in combinations(nodes, 2)]
    arrays = {
        name: NamedArray(np.array(values), axes | last[name.endswith("_courses")], "ratio", {"pair": midpoints})
        for name, values in found.items()
    }
    rebuilt = np.array([[float(node.rebuilt) for node in nodes]] * len(labels))
    positions = {"site": [node.position for node in nodes]}
    return arrays | {"nodes": NamedArray(rebuilt, {"condition": labels, "site": names}, "rebuilt", positions)}
