"""The methods text of `kind: custom`."""

import json
from collections.abc import Iterator

from premotor.analyses.custom.settings import Custom
from premotor.core.labels import NOT_APPLICABLE
from premotor.prose.facts import Facts
from premotor.prose.words import joined

MOST_MEASURES_NAMED = 20


def describe(settings: Custom, facts: Facts) -> Iterator[str]:
    files = {row["file"]: row["sha256"] for row in facts.rows("code")}
    main, *imported = (f"{name} (SHA-256 {checksum[:12]})" for name, checksum in files.items())
    options = [f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in sorted(settings.options.items())]
    yield (
        f"The kept trials of each session and condition were passed to our own Python function, "
        f"{settings.function_name} in {main}{f', with {joined(options)}' if options else ''}."
    )
    if settings.text_columns:
        yield f"It was given the trials' {joined(settings.text_columns)} as text."
    libraries = dict.fromkeys(f"{row['library']} {row['version']}" for row in facts.rows("libraries"))
    if imported or libraries:
        yield f"That code imported {joined([*imported, *libraries])}."
    units = {row["measure"]: row["unit"] for findings in facts.findings for row in findings.measures}
    named = [name if unit == NOT_APPLICABLE else f"{name} ({unit})" for name, unit in units.items()]
    more = len(named) - MOST_MEASURES_NAMED
    yield f"It gave {joined(named[:MOST_MEASURES_NAMED] + [f'{more} more'] * (more > 0))}."
    yield "[Authors: say here what the function computes, and publish its code.]"
