"""The settings of `kind: connectivity`."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, StrictBool

from premotor.analyses._shared.base import PADDED_COLUMN, RESULTS, Context, Place, Stage, crossed
from premotor.analyses._shared.node_settings import WHOLE_EPOCH, NodeAnalysis, as_switch
from premotor.core.errors import listing
from premotor.core.settings import OneOrMore, Positive, Problem

Method = Literal[
    "plv", "ppc", "coherence", "imaginary_coherence", "absolute_imaginary_coherence", "wpli", "debiased_wpli"
]
# Noise alone raises these, and the more so the fewer the trials.
BIASED = frozenset({"plv", "coherence", "absolute_imaginary_coherence", "wpli"})
# These also take each taper as an observation.
_POOL_TAPERS = frozenset({"coherence", "absolute_imaginary_coherence"})
SIGNED = "imaginary_coherence"
_MEANINGS = {
    "plv": "The phase-locking value. Noise gives about 0.89 / √trials.",
    "ppc": "Pairwise phase consistency: the square of the phase-locking value, without its bias.",
    "coherence": "The magnitude of coherency, not squared.",
    "imaginary_coherence": "The imaginary part of coherency: positive where the pair's first node leads.",
    "absolute_imaginary_coherence": "The size of the imaginary part of coherency.",
    "wpli": "The weighted phase lag index.",
    "debiased_wpli": "The square of the weighted phase lag index, without its bias.",
}


class Connectivity(NodeAnalysis):
    """Coupling between every pair of nodes, in each band and window."""

    kind: Literal["connectivity"] = "connectivity"
    method: OneOrMore[Method] = ["plv"]
    """One measure, or several."""
    spectrum: Literal["morlet", "multitaper", "fourier"] = "morlet"
    """Morlet wavelets; or one spectrum of each window, with Slepian tapers or with one Hann taper."""
    over: Literal["trials", "time"] | None = None
    """With wavelets: whether phases are compared over trials at each time, or over all times of all epochs.
    By default, over trials for epochs around events and over time for epochs of fixed length."""
    cycles: Annotated[float, Field(ge=1)] = 7.0
    """Cycles in a wavelet."""
    spacing: Positive = 1.0
    """The most hertz between the wavelets, which run from one edge of a band to the other."""
    step: Positive = 0.05
    """Seconds between the wavelets' times, rounded to whole samples."""
    time_courses: bool = True
    """With wavelets over trials: also keep each pair's course through the whole epoch."""
    bandwidth: Positive = 2.0
    """With multitapers: the full width of the smoothing, in hertz."""
    min_cycles: Positive = 3.0
    """The fewest cycles of a band's lowest frequency that a window must hold."""
    equalise: Annotated[StrictBool | Annotated[int, Field(ge=2)], BeforeValidator(as_switch)] = True
    """For the measures that few trials inflate. true: a session's conditions use equally many trials, drawn at
    random. A number: every condition of every session uses that many. false: all trials count."""
    min_trials: Annotated[int, Field(ge=2)] = 5
    """A condition with fewer trials is excluded, and so does not cost the others theirs."""

    title = "Connectivity"
    drawing = "premotor.analyses.connectivity.figures:draw"
    methods = "premotor.analyses.connectivity.methods:describe"
    measures = _MEANINGS | {f"mean_{name}": f"The mean of {name} over all pairs." for name in _MEANINGS}
    columns = {
        "equalised": "Whether n_trials was made equal between conditions, because few trials inflate this measure.",
        "n_available": "The condition's trials before equalising.",
        **PADDED_COLUMN,
        "rebuilt": "Whether a node holds a channel that was interpolated from its neighbours.",
    }

    def stages(self) -> list[Stage]:
        return [
            Stage("measure", "premotor.analyses.connectivity.steps:measure", outputs=RESULTS, head=self.needed_head),
            Stage(
                "counts",
                "premotor.analyses.connectivity.counts:compare_counts",
                per="group",
                outputs={"findings": RESULTS["findings"]},
                reads_trials=False,
            ),
        ]

    def over_time(self, fixed_length: bool) -> bool:
        return self.spectrum == "morlet" and (self.over == "time" if self.over else fixed_length)

    def foreseen_places(self, context: Context) -> list[Place]:
        return crossed(band=self.bands, window=self.windows or [WHOLE_EPOCH])

    def foreseen_arrays(self) -> dict[str, list[str]]:
        arrays = {"nodes": ["site"], "trials": ["measure"]}
        for method in self.method:
            arrays |= {method: ["pair", "band", "window"], f"{method}_courses": ["pair", "band", "time"]}
        return arrays

    def problems(self, context: Context) -> Iterator[Problem]:
        yield from super().problems(context)
        if len(set(self.method)) < len(self.method):
            yield Problem("method", "a measure is listed twice. List it once.")
        if self.regions and SIGNED in self.method:
            yield Problem("method", f"a region's sign is arbitrary, and so is its {SIGNED}. Use absolute_{SIGNED}.")
        if self.over == "time" and self.spectrum != "morlet":
            yield Problem("over", f"{self.spectrum} gives one spectrum per epoch. Remove `over`, or use morlet.")
        for name, (start, end) in self.named_windows(context.epochs[self.epochs].extent).items():
            key = f"windows.{name}" if self.windows else "epochs"
            yield from (problem.under(key) for problem in self._length_problems(end - start, context))
        yield from self._unequal_window_problems(context)

    def _unequal_window_problems(self, context: Context) -> Iterator[Problem]:
        """A longer window has more times and more tapers, which lower the floor as more trials do."""
        pooled = _POOL_TAPERS if self.spectrum == "multitaper" else frozenset()
        if self.over_time(fixed_length=context.epochs[self.epochs].every is not None):
            pooled = BIASED
        lengths = {round(end - start, 9) for start, end in self.windows.values()}
        if len(lengths) > 1 and (biased := sorted(pooled.intersection(self.method))):
            yield Problem(
                "windows",
                f"they last {min(lengths):g} to {max(lengths):g} s, and a shorter window gives higher values of "
                f"{listing(biased)}. To compare windows, make them equally long, or use ppc or debiased_wpli.",
                fatal=False,
            )

    def _length_problems(self, seconds: float, context: Context) -> Iterator[Problem]:
        wavelets, rounding = self.spectrum == "morlet", 1e-9
        if wavelets and seconds + rounding < self.step:
            yield Problem("", f"{seconds:g} s is shorter than `step`, {self.step:g} s. Widen it, or lower step.")
        if self.spectrum == "multitaper" and seconds * self.bandwidth + rounding < 1:
            yield Problem("", f"{seconds:g} s needs a `bandwidth` of at least {1 / seconds:.3g} Hz. Raise either.")
        for band in filter(context.bands.__contains__, self.bands):
            low, high = context.bands[band]
            if seconds * low + rounding < self.min_cycles:
                cause = "The wavelets take in much from outside it. " if wavelets else ""
                yield Problem(
                    "",
                    f'{seconds:g} s is too short for the band "{band}": it holds {seconds * low:.3g} cycles of '
                    f"{low:g} Hz, and min_cycles is {self.min_cycles:g}. {cause}"
                    f"Make it {self.min_cycles / low:.3g} s or longer, or leave the band out.",
                    fatal=not wavelets,
                )
            elif not wavelets and seconds * (high - low) + rounding < 1:
                yield Problem(
                    "", f'{seconds:g} s is too short to resolve the band "{band}". Make it {1 / (high - low):.3g} s.'
                )
