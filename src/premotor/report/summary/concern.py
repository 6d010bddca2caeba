"""Sorting the sessions by how much reason they give for a look. Nothing here excludes anyone."""

import statistics
from collections.abc import Iterator
from dataclasses import dataclass, field

from premotor.core.findings import KEY_COLUMNS
from premotor.core.labels import NOT_APPLICABLE, Row, to_number
from premotor.report.summary.job_settings import Session
from premotor.report.summary.results import EXCLUSIONS, QUALITY, Results, whose

# From these, a session is marked. They are rules of thumb, and docs/report.md lists them.
BAD_CHANNELS = 0.1
COMPONENTS_REMOVED = 0.5
TRIALS_LOST = 0.25
TIMES_THE_USUAL_ERROR = 2.5
FEWEST_FOR_A_MEDIAN = 5


@dataclass
class Quality:
    session: Session
    counts: dict[str, Row] = field(default_factory=dict)
    """The rows of `quality.tsv` on its cleaning, by measure."""
    trials: list[Row] = field(default_factory=list)
    error: float | None = None
    """Its standardised measurement error over the study's median: the median of that over all measures."""
    left_out: bool = False
    """Whether it lost a whole condition, or more, when epochs were cut."""
    notes: list[str] = field(default_factory=list)
    missed_eyes: dict[str, float] = field(default_factory=dict)
    """The components that were kept though they follow the eyes, with that correlation."""

    def count(self, measure: str) -> float:
        return float(self.counts[measure]["value"])

    @property
    def cap(self) -> float:
        return self.count("channels") + self.count("bad_channels") - self.count("channels_rebuilt")

    @property
    def reasons(self) -> list[str]:
        found = [text for level, text in sorted(self._signs(), reverse=True) if level >= 1]
        return ["no trials left in a condition"] * self.left_out + found

    @property
    def concern(self) -> tuple[bool, float, int]:
        return self.left_out, max(level for level, _ in self._signs()), len(self.notes)

    def _signs(self) -> Iterator[tuple[float, str]]:
        """Each as a multiple of its limit."""
        bad = self.count("bad_channels") / self.cap
        yield bad / BAD_CHANNELS, f"{bad:.0%} of channels bad"
        removed = self.count("components_removed") / (self.count("components") or 1)
        yield removed / COMPONENTS_REMOVED, f"{removed:.0%} of components removed"
        for number, correlation in self.missed_eyes.items():
            yield 1 + correlation, f"component {number} was kept, but follows the eyes at r = {correlation:.2f}"
        losses = [1 - int(row["value"]) / int(row["n_trials"]) for row in self.trials if int(row["n_trials"])]
        if losses and not self.left_out:
            yield max(losses) / TRIALS_LOST, f"{max(losses):.0%} of a condition's trials lost"
        if self.error:
            yield self.error / TIMES_THE_USUAL_ERROR, f"{self.error:.1f} times the usual error"


def missed_eyes(components: list[Row], limit: float) -> dict[str, float]:
    """ICLabel can be unsure of plain blinks. A component on which the user has decided is not missed."""
    kept = (row for row in components if row["removed"] == "false" and row["decided_by"] != "user")
    correlations = {row["component"]: to_number(row.get("eog_correlation")) for row in kept}
    return {number: found for number, found in correlations.items() if found and found >= limit}


def by_concern(results: Results) -> list[Quality]:
    sessions = {session.label: Quality(session) for session in results.sessions}
    if ica := results.config.cleaning.ica:
        for quality in sessions.values():
            quality.missed_eyes = missed_eyes(results.table(quality.session.components).rows, ica.eog_correlation)
    for row in results.table(QUALITY).rows:
        if row["measure"] == "trials_kept":
            sessions[whose(row)].trials.append(row)
        elif row["window"] == NOT_APPLICABLE:
            sessions[whose(row)].counts[row["measure"]] = row
    for label, error in _relative_errors(results).items():
        sessions[label].error = error
    for row in results.table(EXCLUSIONS).rows:
        if row["step"].startswith("epochs.") and (own := sessions.get(whose(row))):
            counted = [one for one in own.trials if row["step"] == f"epochs.{one['window']}"]
            own.left_out |= any(one["value"] == "0" for one in counted)
    for findings in (one for found in results.findings.values() for one in found):
        if own := sessions.get(whose(findings.row())):
            own.notes += findings.notes
    return sorted(sessions.values(), key=lambda quality: quality.concern, reverse=True)


def _relative_errors(results: Results) -> dict[str, float]:
    labels = {session.label for session in results.sessions}
    errors: dict[tuple[str, ...], dict[str, float]] = {}
    for section in results.sections("analyses"):
        for row in results.main_table(section).rows:
            if (error := to_number(row.get("sme"))) and whose(row) in labels:
                errors.setdefault((section.name, *(row[key] for key in KEY_COLUMNS[2:])), {})[whose(row)] = error
    ratios: dict[str, list[float]] = {}
    for own in errors.values():
        if len(own) >= FEWEST_FOR_A_MEDIAN:
            usual = statistics.median(own.values())
            for label, error in own.items():
                ratios.setdefault(label, []).append(error / usual)
    return {label: statistics.median(own) for label, own in ratios.items()}
