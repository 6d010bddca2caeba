"""Checking `flip` against the people, their caps, and the parts of the config that name a side."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache

from premotor.analyses._shared.base import Context
from premotor.cleaning.cap import session_caps
from premotor.cleaning.flip import OTHER_SIDE, SIDES, Flip
from premotor.config.flipped_hands import hand_problems
from premotor.core.channels import channel_key, find_channel
from premotor.core.errors import PremotorError, listing, unknown
from premotor.core.labels import NO_NUMBER, NOT_APPLICABLE, label_key, same_label
from premotor.core.settings import Problem
from premotor.dataset.bids.recording import Recording
from premotor.dataset.electrodes.derivations import is_bipolar, second_electrode, strangers
from premotor.dataset.electrodes.opposites import Opposite, needs_positions, opposite_key, opposite_names, opposites
from premotor.dataset.survey.overview import Dataset, Described
from premotor.dataset.survey.participant_cells import participant_cells, session_cells
from premotor.epochs.spellings import differ_in_typing, untyped
from premotor.io.tables import find_column


def flip_problems(context: Context) -> list[Problem]:
    if not (flip := Flip.of(context.flip)):
        return []
    try:
        cells = flip_cells(flip, context.dataset)
    except PremotorError as error:
        return [Problem("flip", str(error))]
    if refused := list(_label_problems(flip, cells, context.dataset)):
        return refused
    sessions = {label: runs for label, runs in context.dataset.sessions.items() if same_label(cells[label], flip.label)}
    problems = [*_sideless_problems(flip, cells, context.dataset), *_cap_problems(sessions, context)]
    for name, analysis in context.analyses.items() if sessions else ():
        problems += [problem.under(f"analyses.{name}") for problem in hand_problems(flip, analysis, context)]
    return problems


def flip_cells(flip: Flip, dataset: Dataset) -> dict[str, str]:
    """Each session's cell, by its label."""
    return {label: flip.cell(dataset, runs[0].recording) for label, runs in dataset.sessions.items()}


def whom(labels: Iterable[str], dataset: Dataset) -> str:
    """All of these sessions, with a participant's name standing for all of theirs."""
    chosen = {label: dataset.sessions[label][0].recording.participant for label in labels}
    partly = {runs[0].recording.participant for label, runs in dataset.sessions.items() if label not in chosen}
    return ", ".join(dict.fromkeys(label if person in partly else person for label, person in chosen.items()))


def _label_problems(flip: Flip, cells: dict[str, str], dataset: Dataset) -> Iterator[Problem]:
    firsts = [runs[0].recording for runs in dataset.sessions.values()]
    columns = dict.fromkeys(name for one in firsts for name in session_cells(dataset, one.participant, one.session))
    if not find_column(flip.column, columns):
        yield Problem("flip", f"in participants.tsv and sessions.tsv, {unknown('column', flip.column, columns)}")
        return
    labels = list({label_key(cell): cell for cell in sorted(cells.values()) if cell.lower() not in NO_NUMBER}.values())
    spellings: dict[object, list[str]] = {}
    for label in labels:
        spellings.setdefault(untyped(label), []).append(f'"{label}"')
    for alike in (alike for alike in spellings.values() if len(alike) > 1):
        message = differ_in_typing(flip.column, alike)
        yield Problem("flip", f"{message} Spell them alike, so that no one is missed.")
    # `select` may have left out all who have the label, as when one person is tried first.
    unselected: list[str] = []
    with suppress(PremotorError):
        unselected = list(participant_cells(dataset, flip.column).values())
    meant = spellings.get(untyped(flip.label), [f'"{flip.label}"'])
    is_held = any(same_label(flip.label, label) for label in labels)
    if not is_held and (meant != [f'"{flip.label}"'] or not any(same_label(flip.label, one) for one in unselected)):
        yield Problem("flip", f'no one\'s {flip.column} is "{flip.label}". That column holds: {listing(labels)}.')


def _sideless_problems(flip: Flip, cells: dict[str, str], dataset: Dataset) -> Iterator[Problem]:
    sideless: dict[str, list[str]] = {}
    for label, cell in cells.items():
        if cell.lower() in NO_NUMBER or (flip.side and cell.casefold() not in SIDES):
            sideless.setdefault(cell, []).append(label)
    if sideless:
        named = "; ".join(f"{whom(labels, dataset)} ({cell})" for cell, labels in sideless.items())
        yield Problem(
            "flip",
            f"these have no side under {flip.column}, and are not mirrored: {named}. That is right for healthy "
            "controls. For anyone else, fill in the side, or leave them out with select.exclude.",
            fatal=False,
        )


def _cap_problems(sessions: dict[str, list[Described]], context: Context) -> Iterator[Problem]:
    cleaning, caps = context.cleaning, session_caps(context.dataset, context.cleaning)
    said: dict[Problem, list[str]] = {}
    for label in (label for label in sessions if label in caps):
        cap, run = caps[label], sessions[label][0]
        if isinstance(cleaning.channels, list):
            cap = [name for name in context.channels if cleaning.interpolate or find_channel(name, cap)]
        # Cleaning names a fault in the positions.
        with suppress(PremotorError):
            for problem in _own_cap_problems(cap, _pairs(cap, run.recording, context), run, context):
                said.setdefault(problem, []).append(label)
    for problem, labels in said.items():
        yield problem._replace(message=f"in {whom(labels, context.dataset)}, {problem.message}")


@lru_cache(maxsize=64)
def _pairs_by_name(cap: tuple[str, ...]) -> dict[str, Opposite] | None:
    others = strangers(cap)
    return None if needs_positions([name for name in cap if name not in others]) else opposites(cap, {})


def _pairs(cap: list[str], recording: Recording, context: Context) -> dict[str, Opposite]:
    if (by_name := _pairs_by_name(tuple(cap))) is not None:
        return by_name
    from premotor.dataset.electrodes.positions import find_positions  # MNE takes most of a second to import.

    return opposites(cap, find_positions(context.dataset.root, recording, cap, context.cleaning.montage)[0])


def _own_cap_problems(
    cap: list[str], pairs: dict[str, Opposite], run: Described, context: Context
) -> Iterator[Problem]:
    if all(name == opposite.name and opposite.sign > 0 for name, opposite in pairs.items()) and len(pairs) < len(cap):
        message = "no two electrodes lie opposite each other, so nothing can be mirrored."
        yield Problem("flip", f"{message} If the cap numbers its electrodes, name it with cleaning.montage.")
    elif lone := [name for name in cap if name not in pairs]:
        yield Problem(
            "flip",
            f"no electrode lies opposite {', '.join(lone)}, so each is left out there. To give everyone the same cap, "
            "list the other electrodes under cleaning.channels; or add the missing opposites there, to be rebuilt.",
            fatal=False,
        )
    if isinstance(reference := context.cleaning.reference, list):
        found = opposite_names(reference, pairs)
        if lone := [name for name in reference if name not in found and find_channel(name, cap)]:
            message = f"the mirrored cap has no {listing(lone)}, as no electrode lies opposite."
            yield Problem("cleaning.reference", f"{message} Choose the average, a pair, or one on the midline.")
    if (side := _one_sided_reference(cap, run, context)) and _keeps_recorded_reference(context):
        yield Problem(
            "flip",
            f"the recorded reference ({side}) lies on one side, and changes sides with the mirroring, so these people "
            "differ from the others by their reference. Choose another, such as  reference: average",
            fatal=False,
        )


def _keeps_recorded_reference(context: Context) -> bool:
    """An analysis of the raw signal has a reference of its own, which matters to any site but a Laplacian."""
    raw = [one for one in context.analyses.values() if getattr(one, "reference", None) == "recorded"]
    laplacians = {name for name, site in context.sites.items() if site.centre}
    return context.cleaning.reference == "recorded" or any(set(one.sites_used()) - laplacians for one in raw)


def _one_sided_reference(cap: list[str], run: Described, context: Context) -> str | None:
    if is_bipolar(cap, run.sidecars.reference):
        return None
    stated = context.cleaning.restore_reference or second_electrode(cap[0]) or run.sidecars.reference
    words = {channel_key(word) for word in re.findall(r"[A-Za-z]+\d*", stated)}
    across = {OTHER_SIDE.get(word) or opposite_key(word) or word for word in words}
    return stated if across != words and stated != NOT_APPLICABLE else None
