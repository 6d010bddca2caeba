"""Telling whether a task's events are cues with their answers, or merely alternate."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import pairwise

from premotor.cli.proposal.people import words_of

# Nobody answers faster, so an answer that comes sooner was not to this cue.
SOONEST_S = 0.1
LATEST_TYPICAL_S = 5.0
# Of an event that only its timing shows to be an answer.
LATEST_UNNAMED_S, FEWEST_UNNAMED = 1.5, 40

_ANSWER = re.compile(
    r"\b(resp(onses?)?|answer|(button|key)?press(ed)?|button|key|click|reaction|(movement|move|emg) onset)\b"
)
_NO_ANSWER = re.compile(r"\b(cue|prompt|screen|window|instruction|no|released?|up|end|offset|feedback)\b")
_WARNING = re.compile(r"\b(warn\w*|prep\w*|(pre)?cue|s 1)\b")
_WITHHELD = re.compile(r"\b(no ?go|withh[eo]ld|catch)\b")

Timeline = list[tuple[float, str]]
"""One recording's events, as onset and label, in order of time."""


@dataclass(frozen=True)
class Pairing:
    cues: list[str]
    answers: list[str]
    within: tuple[float, float]
    withheld: list[str]
    """The cues that ask for no answer."""


def find_pairing(timelines: list[Timeline], meanings: dict[str, str]) -> Pairing | None:
    """`meanings` holds the labels that are no pauses."""
    named = [label for label, meaning in meanings.items() if is_answer(meaning)]
    withheld = [label for label in meanings if label not in named and _WITHHELD.search(words_of(meanings[label]))]
    for answers in [named] if named else [[label] for label in meanings]:
        cues = _cues(timelines, [label for label in meanings if label not in answers + withheld], answers)
        delays = [delay for delay in _delays(timelines, cues, answers) if delay is not None]
        if cues and (named or _are_reaction_times(delays)):
            # A trial begins at its warning, and a baseline after that would lie in the preparation.
            warnings = _warnings(meanings, cues + answers + withheld)
            can_stand_in = len(warnings) >= len(cues) and not withheld
            if can_stand_in and _share_answered(_delays(timelines, warnings, cues)) > 0.8:
                cues = warnings
            return Pairing(cues, answers, _span(_delays(timelines, cues, answers)), withheld)
    return None


def find_warnings(timelines: list[Timeline], meanings: dict[str, str], labels: list[str]) -> tuple[list[str], float]:
    """The events that announce these trials, and the most seconds by which they do, but for stray ones."""
    warnings = _warnings(meanings, labels)
    delays = _delays(timelines, warnings, labels)
    if _share_answered(delays) <= 0.8 or not _is_steady(delays):
        return [], 0.0
    return warnings, math.ceil(round(_latest([delay for delay in delays if delay is not None]) * 10, 3)) / 10


def quantile(values: Sequence[float], share: float) -> float:
    return sorted(values)[min(int(len(values) * share), len(values) - 1)] if values else math.inf


def is_answer(name: str) -> bool:
    words = words_of(name)
    return bool(_ANSWER.search(words)) and not _NO_ANSWER.search(words)


def _warnings(meanings: dict[str, str], taken: list[str]) -> list[str]:
    return [label for label in meanings if label not in taken and _WARNING.search(words_of(meanings[label]))]


def _cues(timelines: list[Timeline], labels: list[str], answers: list[str]) -> list[str]:
    """The labels that an answer follows soon, at a steady distance, and with no other such label between."""
    steady = [label for label in labels if _is_steady(_delays(timelines, [label], answers))]
    cues = [label for label in steady if _share_answered(_delays(timelines, [label], answers, steady)) >= 0.5]
    delays = [delay for delay in _delays(timelines, cues, answers) if delay is not None]
    pauses = [pause for pause in _delays(timelines, answers, cues) if pause is not None]
    # An event that comes soon after the answer, and long before the next one, is its feedback.
    return cues if delays and quantile(delays, 0.5) < 2 * quantile(pauses, 0.5) else []


def _delays(
    timelines: list[Timeline], cues: Collection[str], answers: Collection[str], rivals: Collection[str] = ()
) -> list[float | None]:
    """From each cue to its answer; None where another cue or a rival comes first."""
    delays: list[float | None] = []
    wanted = {*cues, *answers, *rivals}
    for timeline in timelines:
        events = [event for event in timeline if event[1] in wanted]
        for (onset, label), (later, then) in pairwise([*events, (math.inf, "")]):
            if label in cues:
                delays.append(later - onset if then in answers else None)
    return delays


def _share_answered(delays: list[float | None]) -> float:
    return sum(delay is not None for delay in delays) / max(len(delays), 1)


def _is_steady(delays: list[float | None]) -> bool:
    known = [delay for delay in delays if delay is not None]
    early, typical, late = (quantile(known, share) for share in (0.15, 0.5, 0.85))
    return early >= SOONEST_S and typical <= LATEST_TYPICAL_S and late - early <= 2 * typical


def _are_reaction_times(delays: list[float]) -> bool:
    """People answer within a second or so, and with a long tail. A program's intervals are fixed, or evenly spread."""
    if len({round(delay, 2) for delay in delays}) < 15 or len(delays) < FEWEST_UNNAMED:
        return False
    early, typical, late = (quantile(delays, share) for share in (0.05, 0.5, 0.95))
    return typical <= LATEST_UNNAMED_S and late - early > 0.3 * typical and late - typical > 1.4 * (typical - early)


def _span(delays: list[float | None]) -> tuple[float, float]:
    """In tenths of a second, around all delays but those that are far too early or late."""
    known = [delay for delay in delays if delay is not None and delay >= SOONEST_S]
    return max(math.floor(min(known) * 9) / 10, SOONEST_S), math.ceil(_latest(known) * 11) / 10


def _latest(delays: list[float]) -> float:
    lower, typical, upper = (quantile(delays, share) for share in (0.25, 0.5, 0.75))
    return max(delay for delay in delays if delay <= max(upper + 5 * (upper - lower), 2 * typical))
