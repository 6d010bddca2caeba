"""Which trial an entry of `drop_trials` means, among those of all the sets of epochs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from premotor.core.errors import listing
from premotor.core.labels import Row, to_number
from premotor.dataset.bids.recording import Recording
from premotor.dataset.events.delay import delay_of
from premotor.epochs.choosing.matching import Detected
from premotor.epochs.choosing.neighbours import moment
from premotor.epochs.choosing.selection import Selection
from premotor.epochs.definitions.conditions import FINDING, is_forward
from premotor.epochs.definitions.drop_entries import DroppedTrial, seconds
from premotor.epochs.definitions.settings import EpochSettings
from premotor.epochs.placing.cue_places import cue_time
from premotor.epochs.placing.locate import RunEvents, Trial
from premotor.epochs.placing.typed_times import meant_by

_NEAREST = 3


@dataclass(frozen=True)
class FoundDrop:
    """An entry's trial, told so that other settings find it too: events go by their markers, with no delay."""

    recording: str
    reason: str
    cues: list[float] = field(default_factory=list)
    answers: list[float] = field(default_factory=list)
    """The events that those are locked to, or that a rule pairs them with."""
    movements: list[float] = field(default_factory=list)
    """The times at which its detected movements begin and end."""
    spans: list[tuple[float, float]] = field(default_factory=list)
    """What it takes from epochs of a fixed length."""
    doubt: str | None = None


class NoTrial(Exception):
    """An entry fits none."""


class SeveralTrials(Exception):
    """An entry fits more than one."""


def marker_times(events: Iterable[Row], recording: Recording) -> dict[float, float]:
    """For each of the dataset's events, by its time, that of its marker."""
    return {
        time: round(time - delay_of(event, recording.delay), 9)
        for event in events
        if not isinstance(event, Detected) and (time := to_number(event["onset"])) is not None
    }


def _pairs(selections: Sequence[Selection]) -> Iterator[tuple[float, float]]:
    """Each cue with its answer, by any set's rules. A rule that reaches into another trial pairs nothing."""
    found: dict[str, list[tuple[float, float]]] = {word: [] for word in FINDING}
    for selection in selections:
        for word in FINDING:
            rivals = set(map(moment, selection.cues(is_forward(word))))
            for one in (one for one in selection.alternatives if word in one.neighbours):
                for pick in selection.fitting(one):
                    own, other = to_number(pick.event["onset"]), to_number(pick.event[f"{word}_onset"])
                    if own is not None and other is not None and round(other, 6) not in rivals:
                        found[word].append((min(own, other), max(own, other)))
    yield from found["followed_by"]
    # A cue that is preceded by the last trial's answer begins a trial of its own.
    cues, answers = ({pair[end] for pair in found["followed_by"]} for end in (0, 1))
    yield from ((first, last) for first, last in found["preceded_by"] if first not in answers and last not in cues)


class TrialTimes:
    """All the times by which the trials of one recording are known."""

    def __init__(
        self,
        recording: Recording,
        sets: Sequence[tuple[EpochSettings, RunEvents, list[Trial]]],
        detectors: Sequence[str],
    ) -> None:
        self._name = recording.name
        self._markers = marker_times((event for _, run, _ in sets for event in run.events), recording)
        self._of_cue: dict[float, set[float]] = {}
        self._tiles: dict[float, float] = {}
        columns = [f"{detector}_{end}" for detector in detectors for end in ("onset", "offset")]
        for settings, _, trials in sets:
            for trial in trials:
                if trial.onset is None:
                    continue
                if not settings.every:
                    cue, moved = cue_time(settings, trial.onset, trial.columns), map(trial.columns.get, columns)
                    later = (time for time in map(to_number, moved) if time is not None)
                    self._of_cue.setdefault(cue, {cue}).update([trial.onset], later)
                elif trial.sample is not None:
                    onset = round(trial.onset, 6)
                    self._tiles[onset] = min(settings.every, self._tiles.get(onset, settings.every))
        for cue, answer in _pairs([run.selection(settings) for settings, run, _ in sets if not settings.every]):
            self._of_cue.setdefault(cue, {cue}).add(answer)

    def find(self, entry: DroppedTrial) -> FoundDrop:
        times = {time for own in self._of_cue.values() for time in own}
        meant = meant_by(entry.typed, {time: self._markers.get(time, time) for time in times})
        cues = [{cue for cue, own in self._of_cue.items() if time in own} for time in meant]
        # A cue and its movement may both round to the typed time, and are one trial.
        if cues and not set.intersection(*cues):
            raise SeveralTrials(self._several(entry, meant))
        tiles = meant_by(entry.typed, {onset: onset for onset in self._tiles})
        if not meant and len(tiles) > 1:
            raise SeveralTrials(self._several(entry, tiles))
        spans = [(onset, onset + self._tiles[onset]) for onset in tiles if not meant or onset == entry.at]
        if meant:
            return self._found(entry, set.union(*cues), spans)
        if tiles:
            return FoundDrop(self._name, entry.told, spans=spans)
        nearest = self._nearest(entry, times | self._tiles.keys())
        # Its condition may have left the config for a while, and the decision must wait for it.
        if events := meant_by(entry.typed, self._markers):
            doubt = f"{self._place(entry)} is an event that no set of epochs takes, so it drops no trial.{nearest}"
            waiting = [self._markers[time] for time in events] if len(events) == 1 else []
            return FoundDrop(self._name, entry.told, waiting, doubt=doubt)
        whole = ", in seconds and with its decimals, not its number" * entry.at.is_integer()
        raise NoTrial(f"{self._place(entry)} fits no trial.{nearest} Give its onset from the trial table{whole}.")

    def _found(self, entry: DroppedTrial, cues: set[float], spans: list[tuple[float, float]]) -> FoundDrop:
        times = {time for cue in cues for time in self._of_cue[cue]}
        marked, answers = (
            sorted(self._markers[time] for time in own & self._markers.keys()) for own in (cues, times - cues)
        )
        movements = sorted(times - self._markers.keys())
        return FoundDrop(self._name, entry.told, marked, answers, movements, [*spans, (min(times), max(times))])

    def _place(self, entry: DroppedTrial) -> str:
        return f"the entry at {entry.typed} s of {self._name}"

    def _several(self, entry: DroppedTrial, times: list[float]) -> str:
        return f"{self._place(entry)} fits several trials, at {listing(map(seconds, times))} s. Give more decimals."

    def _nearest(self, entry: DroppedTrial, times: set[float]) -> str:
        nearest = sorted(sorted(times, key=lambda time: abs(time - entry.at))[:_NEAREST])
        return f" The nearest trials are at {listing(map(seconds, nearest))} s." if nearest else ""
