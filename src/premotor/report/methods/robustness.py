"""The methods text on reliability, and on the alternatives."""

from collections.abc import Iterator
from typing import Any

from premotor.core.labels import NOT_APPLICABLE
from premotor.prose.words import counted, joined
from premotor.report.summary.job_settings import Section
from premotor.report.summary.results import Results


def reliability(results: Results, section: Section) -> Iterator[str]:
    rows = results.main_table(section).rows
    if names := dict.fromkeys(row["analysis"] for row in rows if row["reliability"] != NOT_APPLICABLE):
        splits = joined(f"{name} ({results.config.analyses[name].plain()['splits']} splits)" for name in names)
        yield (
            f"Split-half reliability across participants was estimated for {splits}, in each session and condition, "
            "from random halves of the trials. It was stepped up by the Spearman–Brown formula, and has Feldt's 95% "
            "interval."
        )


def alternatives(results: Results, section: Section) -> Iterator[str]:
    described = []
    for name, changes in results.config.alternatives.items():
        if changes is not None:
            crossed = "every combination of " * (name == "grid")
            described.append(f"{name} ({crossed}{'; '.join(_changes(changes))})")
    count = counted(len(section.links), "other set")
    yield f"The analysis was repeated under {count} of choices: {joined(described)}."
    if section.tables:
        yield (
            "An alternative agreed with the main analysis if its p lay on the same side of α and, where both were "
            "significant, its estimate had the same sign."
        )


def _changes(changes: dict[str, Any], above: str = "") -> Iterator[str]:
    for key, value in changes.items():
        if isinstance(value, dict) and value:
            yield from _changes(value, f"{above}{key}.")
        elif not above and key == "only":
            yield f"for {joined([value] if isinstance(value, str) else value)} only"
        else:
            yield f"{above}{key}: {_written(value)}"


def _written(value: Any) -> str:
    return f"[{', '.join(map(_written, value))}]" if isinstance(value, list) else "off" if value is None else str(value)
