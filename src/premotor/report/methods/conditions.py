"""The methods text on how events were chosen."""

from collections.abc import Iterator, Mapping

from premotor.dataset.bids.matching import Pattern, Wanted
from premotor.epochs.definitions.conditions import Choice, Selector, TrialCondition, is_forward
from premotor.epochs.definitions.settings import EpochSettings
from premotor.prose.words import joined, number, span


def selected_by(selector: Selector) -> str:
    return _columns(selector.columns)


def chosen_by(choice: Choice) -> str:
    return "; or ".join(filter(None, map(_alternative, choice.alternatives)))


def rules_of(settings: EpochSettings) -> Iterator[str]:
    """What the rules that the set uses mean, each once."""
    used = {key for choice in settings.choices.values() for one in choice.alternatives for key in one.others}
    if "during.start" in used:
        yield "A block lasted from its start marker to the next end marker, or else to the end of its run."
    if used & {"followed_by", "not_followed_by"}:
        yield "An answer belonged to the last cue before it, and never to one across a break in the recording."
    if "followed_by" in used:
        yield "A cue's first answer within the window decided."
    if "preceded_by" in used:
        yield (
            "A preceding event counted only for the first trial after it, and never across a break in the recording; "
            "of several within the window, the last decided."
        )
    if used & {"not_followed_by", "not_preceded_by"}:
        yield "A trial that had to lack an event was dropped if that window reached over a break or out of its run."


def delays(delay: float | Mapping[str, float]) -> Iterator[str]:
    by_kind = delay if isinstance(delay, Mapping) else {"all events": delay}
    moved = [
        f"{number(abs(seconds) * 1000)} ms {'later' if seconds > 0 else 'earlier'} for {kind}"
        for kind, seconds in by_kind.items()
        if seconds
    ]
    if moved:
        yield f"To correct the lag of their markers, event times were set {joined(moved)}."


def _alternative(one: TrialCondition) -> str:
    parts = [_columns(one.columns)]
    if one.blocks:
        parts.append(f"in blocks from [{selected_by(one.blocks.start)}] to [{selected_by(one.blocks.end)}]")
    for word, rule in one.neighbours.items():
        side = "later" if is_forward(word) else "earlier"
        parts.append(f"{word.replace('_', ' ')} [{selected_by(rule)}] {span(rule.reach)} {side}")
    return ", ".join(filter(None, [*parts, _columns(one.found_columns)]))


def _columns(columns: Mapping[str, Wanted]) -> str:
    return ", ".join(f"{column} {_wanted(wanted)}" for column, wanted in columns.items())


def _wanted(wanted: Wanted) -> str:
    if not isinstance(wanted, Pattern):
        return " or ".join(wanted)
    if wanted.like:
        return "like " + " or ".join(f'"{pattern}"' for pattern in wanted.like)
    if wanted.low is not None and wanted.high is not None:
        return f"from {number(wanted.low)} to {number(wanted.high)}"
    return f"at most {number(wanted.high or 0)}" if wanted.low is None else f"at least {number(wanted.low)}"
