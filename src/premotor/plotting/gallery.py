"""A folder of figures, with the captions that the report shows."""

import textwrap
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Protocol, Self

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from premotor.core.job import Job
from premotor.core.text import read_json, write_json
from premotor.io.tables import write_table
from premotor.plotting.style import CONDITION_COLOURS

INDEX = "figures.json"
# Ends the name of a small figure of what a test selects. Those come first.
TESTED = "_tested"
_LETTERS_PER_INCH = 14


class Coloured(Protocol):
    @property
    def colours(self) -> Mapping[str, str]: ...

    @property
    def sides(self) -> str: ...


class Gallery:
    def __init__(self, folder: Path, colours: Mapping[str, str] | None = None, sides: str = "") -> None:
        self.folder = folder
        self._sides = sides
        self._colours = colours or {}
        self._captions: dict[str, str] = {}

    @classmethod
    def of(cls, job: Job[Coloured]) -> Self:
        """The job's folder of figures, inside which `colours` gives each condition its colour in the study."""
        return cls(job.outputs["figures"], job.settings.colours, job.settings.sides)

    def __enter__(self) -> Self:
        self.folder.mkdir(parents=True, exist_ok=True)
        self._outside = CONDITION_COLOURS.set(self._colours)
        return self

    def __exit__(self, *_: object) -> None:
        CONDITION_COLOURS.reset(self._outside)
        in_turn = sorted(self._captions, key=lambda name: not name.endswith(TESTED))
        write_json(self.folder / INDEX, {name: self._captions[name] for name in in_turn})

    def add(self, name: str, figure: Figure, caption: str, numbers: Iterable[Mapping[str, Any]] = ()) -> None:
        """Save a figure as PNG and SVG, with the numbers that it shows beside it."""
        width, height = figure.get_size_inches()
        layout, saved = figure.get_layout_engine(), None
        if self._sides:
            # On the figure too, as it will be pasted without its caption.
            sides = textwrap.fill(self._sides, round(_LETTERS_PER_INCH * width))
            caption = f"{caption} {self._sides}"
            if layout:
                figure.supxlabel("\n".join(filter(None, [figure.get_supxlabel(), sides])), fontsize="small")
            else:
                # Fixed margins have no room for it, so the page grows.
                figure.text(0.5, 0, sides, ha="center", va="top", fontsize="small")
                saved = Bbox.from_extents(0, -0.05 - 0.14 * len(sides.splitlines()), width, height)
        FigureCanvasAgg(figure)
        if layout:
            # Once, and not in a rehearsal before each save.
            layout.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(self.folder / f"{name}.png", bbox_inches=saved)
        figure.savefig(self.folder / f"{name}.svg", bbox_inches=saved, metadata={"Date": None})
        if rows := list(numbers):
            write_table(self.folder / f"{name}.tsv", rows)
        self._captions[name] = caption


def read_gallery(folder: Path) -> list[tuple[Path, str]]:
    return [(folder / f"{name}.png", caption) for name, caption in read_json(folder / INDEX).items()]
