"""The settings of `kind: reflex`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, Self

from pydantic import model_validator

from premotor.analyses._shared.base import RESULTS, Analysis, Context, Planning, Stage
from premotor.analyses._shared.per_trial import TRIAL_COLUMNS, TRIAL_TABLES
from premotor.analyses._shared.stage_settings import StageSettings
from premotor.core.errors import listing
from premotor.core.settings import Count, OneOrMore, Positive, Problem, Window
from premotor.dataset.survey.overview import Described
from premotor.epochs.checking.checks import condition_problems
from premotor.epochs.definitions.settings import Condition
from premotor.onsets.checking.channel_checks import Located, locate_channel
from premotor.onsets.definitions.settings import Clock, Dropouts
from premotor.onsets.signals.sources import Source

_FEWEST_SAMPLES = 4


class Reflex(Analysis):
    """A reflex in the raw EMG after each stimulus, as in Tabernig et al. (2021)."""

    kind: Literal["reflex"] = "reflex"
    epochs: str
    """The name of a set of epochs whose events are the stimuli."""
    stimulus: Condition | None = None
    """Where those events are cues: the stimulus's own event. Each trial's is the first inside its epoch, if any."""
    channels: OneOrMore[str]
    """EMG channels of the recording, or of its `physio` or `emg` file."""
    clock: Clock = "auto"
    """What puts such a file on the EEG's clock, as for a detector under `onsets`."""
    dropouts: Dropouts = "auto"
    """`auto` also takes zeros, held or repeated values, codes, rails and lines as missing; `marked` takes only n/a."""
    window: Window = (0.06, 0.18)
    """Seconds after the stimulus in which the reflex is measured."""
    baseline: Window = (-0.12, 0.0)
    """Seconds around the stimulus to compare with. Its end is left out, as the stimulus's artefact begins there."""
    z: Positive = 12
    """A reflex is present where its peak's z-score is above this."""
    highpass: Positive | None = None
    """In Hz, run forwards only so that the artefact cannot reach the baseline."""
    butterworth: Count = 2
    """That filter's order."""
    trials: Literal["all", "kept"] = "all"
    """`kept` leaves out the trials that the EEG's epochs dropped. Those may be many, for the stimulus's artefact."""

    reads_eeg = False
    title = "Reflexes"
    drawing = "premotor.analyses.reflex.figures:draw"
    methods = "premotor.analyses.reflex.methods:describe"
    measures = {
        "reflex_size": "(RMS in the window − RMS of the baseline) / RMS of the baseline; the mean over trials.",
        "reflex_rms": "The RMS in the window; the mean over trials.",
        "baseline_rms": "The RMS of the baseline; the mean over trials.",
        "reflex_z": "The rectified peak's z-score against the rectified baseline; the mean over trials.",
        "reflex_present": "1 for a trial whose z-score is above the limit; the share of such trials.",
    }
    columns = {**TRIAL_COLUMNS, "stimulus_onset": "The stimulus's time in that run, in seconds."}

    @model_validator(mode="after")
    def _baseline_comes_first(self) -> Self:
        if self.baseline[1] > self.window[0]:
            raise ValueError("the baseline must end before the window begins.")
        return self

    def stages(self) -> list[Stage]:
        return [Stage("measure", "premotor.analyses.reflex.steps:measure", outputs=RESULTS)]

    def extra_tables(self) -> Mapping[str, str]:
        return TRIAL_TABLES

    def job_settings(self, planning: Planning) -> StageSettings[Analysis]:
        context, runs = planning.context, planning.runs
        if not runs:
            return super().job_settings(planning)
        sources = [Source.for_channels(context.dataset.root, run, self.channels) for run in self._own(context, runs)]
        window = context.epochs[self.epochs].extent
        return ReflexSettings(analysis=self, sources=sources, window=window, **planning.shared)

    def problems(self, context: Context) -> Iterator[Problem]:
        runs = [run for run in self._own(context, context.dataset.described) if not run.fault]
        if self.stimulus:
            yield from (problem.under("stimulus") for problem in condition_problems(self.stimulus, runs))
        for channel in self.channels:
            located, problems = locate_channel(context.dataset.root, runs, "channels", channel, self.clock)
            yield from problems
            yield from self._signal_problems(channel, located)
        yield from context.fixed_length_problems(self.epochs, "the stimuli")

    def too_slow(self, sfreq: float) -> str | None:
        """The complaint, if EMG at this rate cannot be measured so."""
        if min(round((end - start) * sfreq) for start, end in (self.baseline, self.window)) < _FEWEST_SAMPLES:
            return f"at {sfreq:g} Hz, the reflex's window or baseline has too few samples. Widen it"
        if self.highpass and self.highpass >= sfreq / 2:
            return f"EMG at {sfreq:g} Hz holds nothing above {self.highpass:g} Hz. Lower `highpass`"
        return None

    def _signal_problems(self, channel: str, located: list[Located]) -> Iterator[Problem]:
        complaints = [self.too_slow(one.sfreq) if one.sfreq else None for one in located]
        for complaint in dict.fromkeys(filter(None, complaints)):
            yield Problem("channels", f"{complaint}.", fatal=all(complaints))
        kinds = {(one.run.recording.session_label, one.is_voltage) for one in located}
        if mixed := sorted(label for label, is_voltage in kinds if is_voltage and (label, False) in kinds):
            message = f"only some runs of {listing(mixed)} give {channel} a unit. Give `Units` in each physio sidecar."
            yield Problem("channels", message, fatal=False)

    def _own(self, context: Context, runs: list[Described]) -> list[Described]:
        return [run for run in runs if context.epochs[self.epochs].takes_task(run.recording.task)]


@dataclass(frozen=True, kw_only=True)
class ReflexSettings(StageSettings[Reflex]):
    analysis: Reflex
    sources: list[Source]
    window: tuple[float, float]
    """That of the epochs."""

    def dataset_files(self) -> list[str]:
        return [path for source in self.sources for path in source.files()]
