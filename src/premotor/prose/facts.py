"""What a part of the methods text is written from, and the note of what it cites."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from premotor.core.findings import Findings
from premotor.core.labels import Row
from premotor.epochs.definitions.settings import EpochSettings, Site
from premotor.prose.words import joined, spans


class Reference(NamedTuple):
    short: str
    """As the text cites it: `Luck et al., 2021`."""
    full: str


@dataclass
class Facts:
    bands: Mapping[str, tuple[float, float]]
    sites: Mapping[str, Site]
    epochs: Mapping[str, EpochSettings]
    analyses: Mapping[str, Any]
    """The settings of each."""
    rates: list[float]
    """The sampling rates after cleaning."""
    findings: list[Findings] = field(default_factory=list)
    """All that the analysis in hand found."""
    cited: set[Reference] = field(default_factory=set)
    libraries: set[str] = field(default_factory=set)
    heads: list[Any] = field(default_factory=list)
    """The head models that the text has described so far."""

    def cite(self, *references: Reference) -> str:
        """`(Luck et al., 2021)`. The list of references holds what is cited, and nothing else."""
        self.cited.update(references)
        return f"({'; '.join(reference.short for reference in references)})"

    def uses(self, *distributions: str) -> None:
        """Have these libraries listed, with their versions."""
        self.libraries.update(distributions)

    def measured(self, *measures: str) -> list[Row]:
        return [row for found in self.findings for row in found.measures if row["measure"] in measures]

    def rows(self, table: str) -> list[Row]:
        """What `Findings.add_row` put into that table."""
        return [row for found in self.findings for row in found.tables.get(table, [])]

    def named_bands(self, names: Iterable[str]) -> str:
        return spans({name: self.bands[name] for name in names}, "Hz")

    def named_sites(self, names: Iterable[str]) -> str:
        """With what each named site is made of."""
        return joined(map(self._site, names))

    def _site(self, name: str) -> str:
        if site := self.sites.get(name):
            if site.mean:
                return f"{name} (the mean of {joined(site.mean)})"
            return f"{name} ({site.centre} minus the mean of {joined(site.minus or [])})"
        return "every electrode" if name == "all" else name
