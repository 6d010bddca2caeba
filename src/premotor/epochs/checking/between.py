"""The events that lie between a cue and its answer, and may be another cue or an earlier answer."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from premotor.core.errors import listing
from premotor.core.labels import NOT_APPLICABLE, Row
from premotor.dataset.bids.matching import cell_of
from premotor.epochs.choosing.kinds import KIND_COLUMNS
from premotor.epochs.choosing.matching import candidates
from premotor.epochs.choosing.neighbours import Neighbours
from premotor.epochs.choosing.selection import Selection
from premotor.epochs.definitions.conditions import TrialCondition, is_forward

_BLINK = re.compile(r"(eye[ _-]?)?blink", re.IGNORECASE)
_CURES = {
    "followed_by": "If it is a cue, give it a condition with a rule on what follows. If it is a wrong answer, list it "
    "in the rule too, and choose the right one with a key such as `followed_by_trial_type`. If it comes too early, "
    "start `within` at 0 and choose with `followed_by_interval`",
    "not_followed_by": "These cues count as answered. If it is a cue, give it a condition with a rule on what follows",
    "preceded_by": "If it is an earlier answer, give it a condition with a rule on what precedes. If it is a cue, list "
    "it in the rule too, and choose the right one with a key such as `preceded_by_trial_type`",
}


def events_between(one: TrialCondition, runs: Sequence[Selection]) -> Iterator[str]:
    """What lies before every answer is part of the design, as a warning's go signal is, and is not told."""
    for word in (word for word in one.neighbours if word in _CURES):
        pairs = [pair for run in runs for pair in _labels_between(run, one, word)]
        counts = Counter(label for _, labels in pairs for label in sorted(labels))
        if odd := {label: count for label, count in counts.most_common() if count < len(pairs)}:
            told = listing(f"{label} in {count}" for label, count in odd.items())
            times = listing(f"{onset:g}" for onset, labels in pairs if labels & odd.keys())
            yield (
                f"another event lies between the cue and its answer{f' at {times} s,' * (len(runs) == 1)} in some of "
                f"the {len(pairs)} pairs that `{word}` finds: {told}. {_CURES[word]}"
            )


def _labels_between(run: Selection, one: TrialCondition, word: str) -> Iterator[tuple[float, set[str]]]:
    selectors = [selector for choice in run.conditions.values() for selector in choice.selectors if selector.columns]
    # Blinks, bad spans and detected movements count only where the set names them.
    named = [event for selector in selectors for event in run.of_its_kind(selector)]
    plain = candidates({}, run.events, run.recording)
    plain = [event for event in plain if not _BLINK.fullmatch(event.get("trial_type", ""))]
    events = {id(event): event for event in [*plain, *named]}
    others = Neighbours([], events.values(), run.unbroken, is_forward(word))
    columns = [key for own in (one, one.neighbours[word]) for key, want in own.columns.items() if type(want) is list]
    for onset, interval in sorted(run.intervals(one, word).items()):
        between = (near.event for near in others.belonging(onset, (0, interval)) if 0 < near.interval < interval)
        yield onset, {_label(event, columns) for event in between}


def _label(event: Row, named: list[str]) -> str:
    """Its kind, with what it holds in the columns that the condition or the rule names."""
    cells = {column: cell_of(column, event, {}) or NOT_APPLICABLE for column in (*KIND_COLUMNS, *named)}
    cells = {column: cell for column, cell in cells.items() if cell != NOT_APPLICABLE}
    if not cells:
        return "an event without a label"
    (column, kind), *rest = cells.items()
    details = ", ".join(f"{own} {cell}" for own, cell in rest if own in named)
    return (f'"{kind}"' if column == "trial_type" else f"{column} {kind}") + f" ({details})" * bool(details)
