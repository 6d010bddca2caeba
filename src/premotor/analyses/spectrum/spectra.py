"""A session's spectra, trial by trial."""

from dataclasses import dataclass

from premotor.core.labels import Row
from premotor.io.arrays import Array

Cell = tuple[str, str]
"""A condition and a window."""


@dataclass(frozen=True)
class Spectra:
    signals: list[str]
    """The electrodes, then the sites that are not electrodes by name."""
    frequencies: Array
    cells: dict[Cell, Array]
    """Trials × signals × frequencies."""
    rows: dict[str, list[Row]]

    def of(self, cell: Cell, signals: list[str]) -> Array:
        return self.cells[cell][:, [self.signals.index(name) for name in signals]]
