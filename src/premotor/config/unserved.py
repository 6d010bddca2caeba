"""People to whom a set of epochs can give no trial, whatever their events are."""

from collections.abc import Iterator

from premotor.config.flip_checks import whom
from premotor.core.settings import Problem
from premotor.dataset.survey.overview import Dataset
from premotor.epochs.choosing.matching import could_select
from premotor.epochs.choosing.planned_selection import personal_cells
from premotor.epochs.definitions.settings import EpochSettings


def unserved_problems(settings: EpochSettings, dataset: Dataset) -> Iterator[Problem]:
    alternatives = [one for choice in settings.choices.values() for one in choice.alternatives]
    cells = personal_cells(settings, dataset)
    unserved: dict[str, list[str]] = {}
    for label, own in cells.items():
        if not any(could_select(one, own) for one in alternatives):
            unserved.setdefault(", ".join(f"{column}: {cell}" for column, cell in own.items()), []).append(label)
    # Conditions that fit no one at all are refused.
    if 0 < sum(map(len, unserved.values())) < len(cells):
        named = "; ".join(f"{whom(labels, dataset)} ({why})" for why, labels in unserved.items())
        yield Problem(
            "conditions",
            f"these get no trial, as no condition fits their cells of participants.tsv or sessions.tsv: {named}. "
            "To include them, as for healthy controls, add an alternative for them to each condition.",
            fatal=False,
        )
