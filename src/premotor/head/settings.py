"""The `head` key of the analyses that estimate sources. Quick to import."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from premotor.core.errors import listing
from premotor.core.settings import Positive, Settings, Share

TALAIRACH = "talairach"
BEM_SURFACES = ("inner_skull", "outer_skull", "outer_skin")


class TemplateSettings(Settings):
    """The grid of sources, and the head around it."""

    spacing: Annotated[int, Field(ge=4, le=20)] = 5
    """The distance between voxels, in mm."""
    grey_matter: Share = 0.7
    """A voxel is in the grid if its probability of being grey matter is above this."""
    conductivity: tuple[Positive, Positive, Positive] = (0.3, 0.006, 0.3)
    """Of the brain, the skull and the scalp, in S/m."""


class HeadSettings(TemplateSettings):
    """The head model and the inverse solution. By default, a template that needs no download."""

    snr: Positive = 3
    """The assumed ratio of signal to noise, in amplitude. eLORETA is regularised by 1 / snr²."""
    min_channels: Annotated[int, Field(ge=8)] = 16
    """The fewest good channels from which sources are estimated: by default, a 10-20 cap may lose three."""

    freesurfer: str | None = None
    """A FreeSurfer subjects folder, whose BEM surfaces take the template's place."""
    subject: str = "{participant}"
    """The subject in that folder. `{participant}` stands for `sub-01`, and so on."""
    forward: str | None = None
    """An MNE forward solution, in place of any head. The path may hold `{participant}` and `{session}`."""
    reach: Positive = 10
    """With `forward`, a voxel takes the value of the nearest source within this many mm, and else has none."""
    brodmann: str | None = None
    """A NIfTI image in MNI space whose values are Brodmann areas, or `talairach` to let nilearn download one."""

    def template(self) -> TemplateSettings:
        return self.only(TemplateSettings.model_fields)

    def forward_file(self, participant: str, session: str) -> Path:
        return Path(_filled(str(self.forward), participant).replace("{session}", session)).expanduser()

    def subject_folder(self, participant: str) -> Path:
        return Path(str(self.freesurfer), _filled(self.subject, participant)).expanduser()

    def own_files(self, participant: str, session: str) -> dict[str, list[Path]]:
        """The user's files that this session's head is made from."""
        files = {"forward": [self.forward_file(participant, session)]} if self.forward else {}
        if self.brodmann not in (None, TALAIRACH):
            files["brodmann"] = [Path(str(self.brodmann)).expanduser()]
        if self.freesurfer:
            folder = self.subject_folder(participant)
            # MNE reads the geometry from the first of these that exists.
            scans = [folder / "mri" / name for name in ("orig.mgz", "T1.mgz")]
            files["talairach"] = [folder / "mri/transforms/talairach.xfm", next(filter(Path.exists, scans), scans[0])]
            if not self.forward:
                files["surfaces"] = [folder / "bem" / f"{name}.surf" for name in BEM_SURFACES]
        return files


def unplaced_message(channels: list[str]) -> str:
    return (
        f"a source estimate needs every electrode's position, and these have neither a position nor a 10-05 name: "
        f"{listing(channels)}. Add them to electrodes.tsv, name the cap with cleaning.montage, or, if they are not "
        "EEG, say so in cleaning.channel_types."
    )


def _filled(pattern: str, participant: str) -> str:
    return pattern.replace("{participant}", participant)
