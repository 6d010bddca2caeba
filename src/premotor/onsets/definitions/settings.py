"""The `onsets` section."""

from string import Formatter
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from premotor.core.errors import unknown
from premotor.core.settings import Band, Count, OneOrMore, Positive, Settings, Share, Window
from premotor.epochs.definitions.settings import Condition

VIDEO_FIELDS = ("recording", "participant", "session", "task", "run", "acq")
_KEYS_OF_A_SIGNAL = {
    "channel": ("emg", "force"),
    "smooth": ("emg", "force"),
    "dropouts": ("emg", "force"),
    "blank": ("emg", "force"),
    "band": ("emg",),
    "line_noise": ("emg",),
    "lowpass": ("force",),
    "butterworth": ("emg", "force"),
    "direction": ("force",),
    "drift": ("force",),
    "video": ("ultrasound",),
}

# Below these rates, in Hz, a signal gets a note.
LOWEST_RATE = {"emg": 200, "force": 50}

Pixel = Annotated[int, Field(ge=0)]
Clock = Literal["auto", "events", "acq_time", "start_time"] | Condition
Dropouts = Literal["auto", "marked"]


class Rest(Settings):
    """Where the muscle is at rest. Give one of these."""

    task: str | None = None
    """A task of the same session that was recorded at rest."""
    span: Window | None = None
    """Seconds from the start of each recording."""
    around_cues: Window | None = None
    """Seconds around each cue, such as [-1, 0]."""

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if [self.task, self.span, self.around_cues].count(None) != 2:
            raise ValueError("give one of `task`, `span` and `around_cues`.")
        return self


class Tracking(Settings):
    """How a video's features are followed."""

    region: tuple[Pixel, Pixel, Pixel, Pixel]
    """The muscle: [left, top, right, bottom], in pixels from the top left corner."""
    probes: tuple[Count, Count] = (10, 8)
    """The rows and columns of the grid of probes."""
    features: Annotated[int, Field(ge=10)] = 200
    """The most features to follow."""
    patch: Annotated[int, Field(ge=5)] = 15
    """The width, in pixels, of the patch that is matched around a feature."""
    renew: Count = 20
    """Features are chosen afresh after this many frames."""

    @model_validator(mode="after")
    def _holds_patches(self) -> Self:
        left, top, right, bottom = self.region
        if min(right - left, bottom - top) < 2 * self.patch:
            raise ValueError(f"region is [left, top, right, bottom], at least {2 * self.patch} pixels each way.")
        return self


class Video(Tracking):
    """A B-mode video of each recording, and its place in the recording's time."""

    file: str
    """Its path from the dataset's root, such as `sourcedata/{participant}/{recording}.avi`.
    `{session}`, `{task}`, `{run}` and `{acq}` are filled in too."""
    trigger: Condition | None = None
    """The event at the first frame, or the events at all frames."""
    trigger_channel: str | None = None
    """In place of `trigger`: a channel that steps up at the first frame, or at every frame."""
    offset: float | None = None
    """Seconds from the trigger, or else from the recording's start, to the first frame."""
    offset_column: str | None = None
    """A column of `scans.tsv` that holds each recording's own offset."""
    frame_rate: Positive | None = None
    """Frames a second, where the file's own times are wrong."""

    @model_validator(mode="after")
    def _can_be_placed(self) -> Self:
        if (self.trigger, self.trigger_channel, self.offset, self.offset_column) == (None,) * 4:
            raise ValueError("say when the video starts, with trigger, trigger_channel, offset or offset_column.")
        if (self.trigger and self.trigger_channel) or (self.offset is not None and self.offset_column):
            raise ValueError("give at most one of trigger and trigger_channel, and one of offset and offset_column.")
        for _, name, _, _ in Formatter().parse(self.file):
            if name is not None and name not in VIDEO_FIELDS:
                raise ValueError(f"in `file`, {unknown('placeholder', name, VIDEO_FIELDS)}")
        return self

    def for_tracking(self) -> Tracking:
        return self.only(Tracking.model_fields)


class OnsetSettings(Settings):
    """One detector of movement."""

    signal: Literal["emg", "force", "ultrasound"]
    """What the movement shows in. `ultrasound` needs `video`, and the others `channel`."""
    task: OneOrMore[str] | None = None
    """The tasks to search. By default, all."""
    channel: str | None = None
    """For EMG and force: a channel of the recording, or of its `physio`, `emg` or `motion` file."""
    clock: Clock = "auto"
    """What puts such a file on the EEG's clock: shared `events`, `acq_time` in `scans.tsv`, its `start_time` (0 if it
    states none), or the event at its first sample. `auto` takes the best that there is."""
    dropouts: Dropouts = "auto"
    """`auto` also takes zeros, held or repeated values, codes, rails and lines as missing; `marked` takes only n/a."""
    blank: Window | None = None
    """Seconds to leave out around each pulse of `cleaning.stimulation`; by default, its window. In a muscle that is
    stimulated, take in the M-wave, as with [-0.001, 0.015]."""
    video: Video | None = None
    """For ultrasound."""
    cues: Condition | None = None
    """The events that call for a movement. By default, every event is given a class and a reaction time."""
    within: Window = (0.0, 1.0)
    """Seconds around a cue in which its movement must begin."""
    method: Literal["robust", "sosnowska"] = "robust"
    """`sosnowska` is that paper's single threshold; `robust` bears heartbeats, dips and noise."""
    rest: Rest | None = None
    """By default, the quiet parts of each recording."""
    threshold_sd: Positive | None = None
    """Standard deviations above the mean at rest. By default 2 for the paper's EMG and force, and otherwise 3."""
    margin: Annotated[float, Field(ge=1)] = 2.5
    """`robust`: how many times further above rest than its usual peaks a movement must reach."""
    contraction: Positive = 1.0
    """Seconds that a contraction lasts at least. A shorter movement is a twitch."""
    twitch: Positive = 0.1
    """Seconds that a twitch lasts at least."""
    sustained: Positive = 0.4
    """`robust`: seconds over which a movement that is too weak to stand out in `twitch` is looked for."""
    share: Share = 0.7
    """The share of such a time that must be above the threshold."""
    gap: Positive = 0.25
    """A pause shorter than this does not end a movement."""
    smooth: Positive = 0.01
    """Seconds of the moving average."""
    band: Band = (20, 450)
    """EMG: the pass band. An upper edge that the sampling rate cannot hold is left out."""
    line_noise: Literal["auto"] | Positive | None = "auto"
    """EMG: the mains frequency to notch out. `auto` notches the sidecar's where it dominates the signal at rest."""
    lowpass: Positive = 20
    """Force: the low-pass, in Hz."""
    butterworth: Count = 2
    """The order of the EMG's and the force's filter."""
    direction: Literal["auto", "up", "down"] = "auto"
    """Force: the way that a movement moves the signal. `auto` takes the side to which it strays furthest."""
    drift: Positive | None = 30
    """Force: a change that lasts longer than this many seconds is drift, and is removed. null keeps it."""
    hold: Positive | None = None
    """Ultrasound by `sosnowska`: seconds from a cue to its end, where the events give no duration."""
    peak_frames: Count = 10
    """Ultrasound by `sosnowska`: the frames of which `share` make a peak."""
    twitch_share: Share = 0.4
    """Ultrasound by `sosnowska`: the share of those frames, or their first part, that makes a twitch."""
    match: Positive = 0.5
    """Two detectors' onsets are one movement's if they are within this many seconds."""

    @model_validator(mode="after")
    def _fits_its_signal(self) -> Self:
        needed = "video" if self.signal == "ultrasound" else "channel"
        if getattr(self, needed) is None:
            raise ValueError(f"a detector in {self.signal} needs `{needed}`.")
        for key, signals in _KEYS_OF_A_SIGNAL.items():
            if self.signal not in signals and getattr(self, key) != type(self).model_fields[key].default:
                raise ValueError(f"`{key}` is for {' and '.join(signals)}, not for {self.signal}. Remove it.")
        if self.cues is None and (self.pairs_by_cue or (self.rest and self.rest.around_cues)):
            raise ValueError("these settings need the cues, as in  cues: {trial_type: go}.")
        return self

    @property
    def deviations(self) -> float:
        return self.threshold_sd or (2 if self.method == "sosnowska" and self.signal != "ultrasound" else 3)

    @property
    def pairs_by_cue(self) -> bool:
        return self.signal == "ultrasound" and self.method == "sosnowska"

    @property
    def rest_task(self) -> str | None:
        return self.rest.task if self.rest else None

    def too_slow(self, sfreq: float | None) -> str | None:
        """The complaint, if EMG at this rate holds nothing of its band."""
        if self.signal != "emg" or not sfreq or self.band[0] < sfreq / 2:
            return None
        return (
            f"{self.channel} is sampled at {sfreq:g} Hz, and holds nothing above {self.band[0]:g} Hz. "
            "If it is an envelope or a force, set  signal: force"
        )

    def takes_task(self, task: str) -> bool:
        return task != self.rest_task if self.task is None else task in self.task
