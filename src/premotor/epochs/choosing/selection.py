"""The events of one run that each condition of a set selects, rule by rule."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, permutations

from premotor.core.labels import NOT_APPLICABLE, Row
from premotor.dataset.bids.matching import Pattern, Wanted, selects
from premotor.epochs.choosing.blocks import Blocks, find_blocks
from premotor.epochs.choosing.kinds import first_parts, kind_columns
from premotor.epochs.choosing.matching import WHOLE_RUN, candidates, events_with, selects_whole_runs
from premotor.epochs.choosing.movements import event_columns, event_labels
from premotor.epochs.choosing.neighbours import Near, Neighbours, Span, found_columns, moment
from premotor.epochs.definitions.conditions import Choice, During, Neighbour, Selector, TrialCondition, is_forward
from premotor.io.tables import find_column

UNSEEN = {
    "not_followed_by": "a break or the run's end hides whether it was answered",
    "not_preceded_by": "a break or the run's start hides what came before it",
}
MOVEMENT_UNKNOWN = "the detector could not tell whether a movement began"


@dataclass(frozen=True)
class Picked:
    event: Row
    """With the columns that its rules have found."""
    origin: int
    """The same for all that come from one row."""
    doubt: str | None = None
    """Why it is not known to fit, and so is a trial that is dropped."""


@dataclass(frozen=True)
class Selection:
    conditions: Mapping[str, Choice]
    fixed_length: bool
    events: list[Row]
    recording: Row
    """What is true of all the events: the recording's columns, and those of its session that the conditions name."""
    unbroken: list[Span]
    """In order of time. Bad spans lie within these, as time runs on through them."""
    detectors: Sequence[str] = ()
    _kinds: dict[str, list[Row]] = field(default_factory=dict, compare=False)

    def picked(self, name: str) -> list[Picked]:
        """An event that fits several alternatives comes once, from the first that it surely fits."""
        found = [pick for one in self.conditions[name].alternatives for pick in self.fitting(one)]
        once: dict[tuple[int, str], Picked] = {}
        for pick in sorted(found, key=lambda pick: bool(pick.doubt)):
            once.setdefault((pick.origin, pick.event["onset"]), pick)
        return list(once.values())

    def fitting(self, one: TrialCondition) -> list[Picked]:
        return list(self.stages(one))[-1][1]

    def stages(self, one: TrialCondition) -> Iterator[tuple[str, list[Picked]]]:
        """What there is to choose from, under no name; and then what is left after each key."""
        is_whole = self.fixed_length and selects_whole_runs(one, self.recording)
        events = [WHOLE_RUN] if is_whole else candidates(one.columns, self.events, self.recording)
        picks = [Picked(event, id(event)) for event in events]
        yield "", picks
        for column, wanted in one.columns.items():
            yield column, (picks := self._with(picks, column, wanted))
        if one.blocks:
            yield "during", (picks := self._during(picks, self.blocks(one.blocks)))
        for word, rule in one.neighbours.items():
            judge = self._without_neighbour if word in UNSEEN else self._with_neighbour
            yield word, (picks := list(judge(picks, one, word, rule)))
        for column, wanted in one.found_columns.items():
            yield column, (picks := self._with(picks, column, wanted))

    def blocks(self, during: During) -> Blocks:
        starts, ends = (events_with(one.columns, self.events, self.recording) for one in (during.start, during.end))
        return find_blocks(starts, ends, self.unbroken[-1][1] if self.unbroken else 0.0)

    def of_its_kind(self, selector: Selector) -> list[Row]:
        """The events of its kind, whatever their other columns hold, and whatever follows a label's first part."""
        columns = kind_columns(selector, self.recording)
        if (key := repr(columns)) not in self._kinds:
            events = events_with(columns, self.events, self.recording)
            if len(columns) == 1 and (parts := first_parts(columns.values()) - self._shared_parts):
                akin = Pattern(like=[f"{part}*" for part in sorted(parts)])
                events += events_with(dict.fromkeys(columns, akin), self.events, self.recording)
            self._kinds[key] = list({id(event): event for event in events}.values())
        return self._kinds[key]

    @cached_property
    def _shared_parts(self) -> set[str]:
        """Those that begin both a cue and its answer, as in "tone;warning" and "tone;go", and so tell no kind."""
        shared = set()
        for one in self.alternatives:
            for rule in one.neighbours.values():
                for own, other in permutations([one.columns.values(), rule.columns.values()]):
                    patterns = [wanted for wanted in other if isinstance(wanted, Pattern)]
                    labels = [like for pattern in patterns for like in pattern.like or []]
                    shared |= first_parts(own) & first_parts([*other, labels])
        return shared

    @property
    def alternatives(self) -> list[TrialCondition]:
        return [one for choice in self.conditions.values() for one in choice.alternatives]

    def intervals(self, one: TrialCondition, word: str) -> dict[float, float]:
        """By an event's time, how far off the neighbour lies for which a rule takes it, or a `not_` rule leaves it."""
        if word not in UNSEEN:
            found = ((moment(pick.event), float(pick.event[f"{word}_interval"])) for pick in self.fitting(one))
        else:
            rule = one.neighbours[word]
            picks = next(left for (_, left), (key, _) in pairwise(self.stages(one)) if key == word)
            searched = self._searched(picks, one, self._forbidden(word, rule), rule)
            found = ((moment(pick.event), near[0].interval) for pick, near in searched if near)
        return {onset: interval for onset, interval in found if onset is not None}

    def cues(self, forward: bool) -> list[Row]:
        """The events that vie for a neighbour: those of every condition that looks the same way."""
        looking = [one for one in self.alternatives if any(is_forward(word) == forward for word in one.neighbours)]
        return [event for one in looking for event in self.of_its_kind(one)]

    def _with(self, picks: list[Picked], column: str, wanted: Wanted) -> list[Picked]:
        return [pick for pick in picks if selects({column: wanted}, pick.event, self.recording)]

    def _during(self, picks: list[Picked], blocks: Blocks) -> list[Picked]:
        if self.fixed_length:
            return [replace(pick, event=part) for pick in picks for part in blocks.parts(pick.event)]
        return [pick for pick in picks if blocks.hold(pick.event)]

    def _with_neighbour(self, picks: list[Picked], one: TrialCondition, word: str, rule: Neighbour) -> Iterator[Picked]:
        """The first answer decides, so a wrong press is not mended by a right one after it."""
        neighbours = Neighbours(self.cues(is_forward(word)), self.of_its_kind(rule), self.unbroken, is_forward(word))
        for pick, found in self._searched(picks, one, neighbours, rule):
            first = (near for near in found if near.interval == found[0].interval)
            if fitting := next((near for near in first if selects(rule.columns, near.event, self.recording)), None):
                yield replace(pick, event=pick.event | found_columns(word, fitting))

    def _without_neighbour(
        self, picks: list[Picked], one: TrialCondition, word: str, rule: Neighbour
    ) -> Iterator[Picked]:
        neighbours = self._forbidden(word, rule)
        classes = [event_columns(detector)["class"] for detector in detectors_named(rule, self.detectors)]
        for pick, found in self._searched(picks, one, neighbours, rule):
            if found:
                continue
            onset, doubt = moment(pick.event), None
            if onset is None or not neighbours.sees(onset, rule.reach):
                doubt = UNSEEN[word]
            elif any(pick.event.get(column, NOT_APPLICABLE) == NOT_APPLICABLE for column in classes):
                doubt = MOVEMENT_UNKNOWN
            yield replace(pick, doubt=pick.doubt or doubt)

    def _forbidden(self, word: str, rule: Neighbour) -> Neighbours:
        # A second press after a cue is not self-paced just because the first has taken that cue.
        rivals = self.cues(True) if is_forward(word) else []
        answers = events_with(rule.columns, self.events, self.recording)
        return Neighbours(rivals, answers, self.unbroken, is_forward(word))

    def _searched(
        self, picks: list[Picked], one: TrialCondition, neighbours: Neighbours, rule: Neighbour
    ) -> Iterator[tuple[Picked, list[Near]]]:
        """An event is not its own neighbour, and neither is a copy of its row."""
        alike = set(map(id, self.of_its_kind(one)))
        for pick in picks:
            found = [] if (onset := moment(pick.event)) is None else neighbours.belonging(onset, rule.reach)
            yield pick, [near for near in found if near.interval or id(near.event) not in alike]


def detectors_named(selector: Selector, detectors: Sequence[str]) -> list[str]:
    """Those whose movements it selects."""
    labels = selector.columns.get(find_column("trial_type", selector.columns) or "")
    spelled = labels if isinstance(labels, list) else []
    return [detector for detector in detectors if any(label in spelled for label in event_labels(detector).values())]
