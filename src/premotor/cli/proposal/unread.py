"""Saying which files could not be read, and what the config does about them."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from premotor.cli.proposal.draft import Draft, some
from premotor.cli.proposal.survey import Survey
from premotor.core.errors import listing
from premotor.prose.words import counted

MOST_CAUSES_IN_CONFIG = 3
MOST_EXCLUDED_BY_NAME = 5


def tell_of_unread(draft: Draft, survey: Survey) -> None:
    """The terminal gets every kind of fault, and the config the first few."""
    alike = _by_kind([*survey.unread, *survey.left_out.values()], survey.dataset.root)
    for first, *others in alike:
        files = listing(cause.split()[0].rstrip(",:") for cause in others)
        draft.unread.append(first + (f" Likewise: {files}." if others else ""))
    for first, *others in alike[:MOST_CAUSES_IN_CONFIG]:
        draft.comment(f"Not read: {first}" + (f" Likewise {counted(len(others), 'more file')}." if others else ""))
    if further := alike[MOST_CAUSES_IN_CONFIG:]:
        draft.comment(f"Not read: {counted(sum(map(len, further)), 'more file')}, with other faults.")
    if not survey.has_signals:
        draft.guess("no signal could be read, so all of this rests on the sidecars. It cannot run without the signals.")
    if survey.left_out:
        entries = _excluded(survey)
        draft.guess(f"{some(entries, 2)} cannot be used, and should be left out until mended.")
        draft.set("select", {"exclude": entries})


def _by_kind(causes: Iterable[str], root: Path) -> list[list[str]]:
    """With paths that count from the dataset's root."""
    alike: dict[str, list[str]] = {}
    for cause in dict.fromkeys(causes):
        kind = re.sub(rf"{re.escape(str(root))}\S*|sub-\S+|\d+", "", cause)
        alike.setdefault(kind, []).append(cause.replace(f"{root}{os.sep}", ""))
    return list(alike.values())


def _excluded(survey: Survey) -> list[str]:
    """A long list names the participants who have no recording left, in place of their recordings."""
    if len(survey.left_out) <= MOST_EXCLUDED_BY_NAME:
        return list(survey.left_out)
    kept = {run.recording.participant for run in survey.dataset.described}
    whose = {name: name.partition("_")[0] for name in survey.left_out}
    return list(dict.fromkeys(name if participant in kept else participant for name, participant in whose.items()))
