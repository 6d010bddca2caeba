"""Checking `events.delay` against the events."""

from collections.abc import Iterator, Mapping

from premotor.core.errors import unknown
from premotor.core.labels import natural_key, same_label
from premotor.core.settings import Problem
from premotor.dataset.bids.marks import is_mark
from premotor.dataset.bids.matching import cell_of, selects
from premotor.dataset.continuity.stimulation_settings import Stimulation
from premotor.dataset.events.delay import delay_of
from premotor.dataset.survey.overview import Dataset, with_embedded_events


def delay_problems(
    delay: float | Mapping[str, float], dataset: Dataset, stimulation: Stimulation | None
) -> Iterator[Problem]:
    if isinstance(delay, Mapping):
        yield from _label_problems(list(delay), dataset)
    if delay and stimulation and (pulses := stimulation.events):
        events = (
            event for run in dataset.described for event in run.events or [] if selects(pulses, event, run.columns)
        )
        if any(delay_of(event, delay) for event in events):
            message = "the pulses of cleaning.stimulation are bridged at their markers, without this delay."
            yield Problem("events.delay", f"{message} See that its `window` covers them.", fatal=False)


def _label_problems(labels: list[str], dataset: Dataset) -> Iterator[Problem]:
    """Signal files are opened for their own events only until every label has been seen."""
    kinds: set[str] = set()
    for run in sorted(dataset.described, key=lambda run: run.events is None):
        events = with_embedded_events(dataset.root, run).events or []
        kinds |= {kind for event in events if not is_mark(event) and (kind := cell_of("trial_type", event, {}))}
        if not (labels := [label for label in labels if not any(same_label(label, kind) for kind in kinds)]):
            return
    for label in labels:
        cause = unknown("trial_type to delay, named", label, sorted(kinds, key=natural_key))
        yield Problem(
            f"events.delay.{label}", cause if kinds else "no event has a trial_type. Give one number for all."
        )
