"""The presets, and the names that each leaves to the dataset."""

import re
from dataclasses import dataclass

from premotor import workflow_file
from premotor.core.errors import PremotorError, unknown

NAMES_HEADING = "# Names to give:\n"
_BLANK = re.compile(r"#   (?P<name>[A-Z][A-Z0-9_]+) \((?P<kind>\w+)(?:: (?P<usual>[^)]*))?\): (?P<meaning>.*)")


@dataclass(frozen=True)
class Blank:
    """A word in capitals that stands for one of the dataset's own names."""

    name: str
    kind: str
    """task, session, run, event, channel or column; or text, which is never guessed."""
    usual: list[str]
    meaning: str


@dataclass(frozen=True)
class Preset:
    name: str
    about: str
    """The opening comment: the study, and the departures from it."""
    blanks: list[Blank]
    body: str


def preset_names() -> list[str]:
    return sorted(path.stem for path in workflow_file("presets").glob("*.yaml"))


def load_preset(name: str) -> Preset:
    """The author's name will do without the year."""
    wanted = re.sub(r"[^a-z0-9]", "", name.lower().removesuffix(".yaml"))
    fitting = [one for one in preset_names() if wanted in (one, one.rstrip("0123456789"))]
    if len(fitting) != 1:
        raise PremotorError(f"--preset: {unknown('preset', name, preset_names())}")
    text = (workflow_file("presets") / f"{fitting[0]}.yaml").read_text(encoding="utf-8")
    about, _, rest = text.partition(NAMES_HEADING)
    declared, _, body = rest.partition("\n\n")
    blanks = [
        Blank(found["name"], found["kind"], found["usual"].split(", ") if found["usual"] else [], found["meaning"])
        for found in _BLANK.finditer(declared)
    ]
    return Preset(fitting[0], about.removesuffix("#\n"), blanks, body)
