"""The `simulate` section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from premotor.core.settings import Count, OneOrMore, Settings

Size = Annotated[float, Field(ge=0)]
Strength = Annotated[float, Field(ge=0, le=1)]
_ONLY_FOR_STEPS = ("tasks", "rest_seconds", "rebound_percent", "coupling")


class SimulateSettings(Settings):
    """A trial of a treatment, with a session before it and one after. Amplitudes are against the average reference."""

    design: Literal["steps", "stroke"] = "steps"
    """`steps` is the demo's. `stroke` has lesions, drop-outs and one task, `press`, in which a hand answers a cue."""
    participants: Count = 12
    """Odd numbers are in the group `control`, and even ones in `treated`."""
    tasks: OneOrMore[Literal["step", "rest", "open", "closed"]] = ["step", "rest"]
    """`step` has cued movements and `rest` has microstates; `open` and `closed` (eyes) have two runs each."""
    trials: Annotated[int, Field(ge=3)] = 16
    """Cues for each side in a session."""
    rest_seconds: Annotated[int, Field(ge=10)] = 60
    """The length of each run without movements."""
    sfreq: Annotated[int, Field(ge=128)] = 128
    """The sampling rate, in Hz."""
    cnv_uv: float = -8
    """The CNV at Cz at the cue, in the average person. In `stroke`, the MRCP just before the press."""
    cnv_effect_uv: float = -5
    """What the treatment adds to it: the group × session effect. In `stroke`, for the paretic hand alone."""
    erd_percent: Annotated[float, Field(ge=-80, le=0)] = -60
    """The change in the power of the mu and beta sources opposite the moving side. On its own side it is half."""
    rebound_percent: Size = 80
    """The same for beta after the movement."""
    coupling: tuple[Strength, Strength] = (0.3, 0.9)
    """The coherency of the two theta sources during movement, in `control` and in `treated`."""
    network_effect_db: float = 7
    """How much stronger the temporal network is in `treated`."""
    background_uv: Size = 7
    """The RMS of the pink background, at the average electrode."""
    blink_uv: Size = 120
    """The height of a blink at Fp1."""
    line_noise_uv: Size = 5
    """The amplitude of the 50 Hz mains."""
    bad_channel: bool = True
    """Whether one electrode in each session records noise alone. `channels.tsv` does not mark it."""

    @model_validator(mode="after")
    def _fit_the_design(self) -> Self:
        changed = [key for key in _ONLY_FOR_STEPS if getattr(self, key) != type(self).model_fields[key].default]
        if self.design == "stroke" and changed:
            raise ValueError(f"design: stroke has no use for {', '.join(changed)}. Remove that, or use design: steps.")
        return self
