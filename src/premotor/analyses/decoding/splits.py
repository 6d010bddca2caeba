"""Which trials train and which test. Nothing here sees a signal."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import NamedTuple, Self

import numpy as np
from sklearn.model_selection import StratifiedKFold

from premotor.core.errors import listing
from premotor.io.arrays import Array


class TooFew(Exception):
    """The trials do not allow the split. That is a result, and its message is the reason."""


@dataclass(frozen=True)
class Design:
    """One entry per epoch."""

    label: Array
    """The index of its class."""
    participant: Array
    session: Array
    recording: Array
    number: Array
    bout: Array
    """Epochs that share signal, or are cut from one event, have one bout, and never part."""
    stage: Array
    trains: Array
    """Whether its stage is the one to train on."""

    def __len__(self) -> int:
        return len(self.label)

    def take(self, index: Array) -> Self:
        return replace(self, **{field.name: getattr(self, field.name)[index] for field in fields(self)})

    def groups(self, level: str) -> Array:
        """A number for each trial, run, session or participant."""
        parts = {
            "trial": [self.recording, self.bout],
            "run": [self.recording],
            "session": [self.participant, self.session],
            "participant": [self.participant],
        }
        return numbered(*parts[level])


class Fold(NamedTuple):
    train: Array
    test: Array


def numbered(*columns: Array) -> Array:
    """A number for each combination of the columns' values."""
    codes = np.column_stack([np.unique(column, return_inverse=True)[1] for column in columns])
    return np.unique(codes, axis=0, return_inverse=True)[1].ravel()


def make_folds(design: Design, classes: list[str], split: str, count: int, seed: int) -> list[Fold]:
    """Other stages are tested by every fold's model, so that each stage's score comes from the same training."""
    groups, pool = design.groups(split), np.flatnonzero(design.trains)
    if absent := [name for index, name in enumerate(classes) if index not in design.label[pool]]:
        found = "one class only" if len(classes) - len(absent) == 1 else "too few classes"
        raise TooFew(f"there is {found} to train on: no trial of {listing(absent)} is left")
    if split == "trial":
        fewest, name = min((len(set(groups[pool][design.label[pool] == i])), name) for i, name in enumerate(classes))
        if fewest < count:
            joined = len(set(groups)) < len(groups)
            why = ", as epochs that overlap or come from one event count as one" if joined else ""
            raise TooFew(f"there are fewer trials than folds: {fewest} of {name} for {count} folds{why}")
    if len(present := np.unique(groups[pool])) < 2:
        raise TooFew(f"there is no second {split} to hold out")
    if split in ("run", "session"):
        held_out = [groups[pool] == group for group in present]
    else:
        held_out = list(deal(design.label[pool], groups[pool], count, seed))
    folds, trials = [], design.groups("trial")
    for held in held_out:
        train = pool[~held]
        if absent := [name for index, name in enumerate(classes) if index not in design.label[train]]:
            raise TooFew(f"with one {split} held out, no trial of {listing(absent)} is left to train on")
        if len(train) <= len(classes):
            raise TooFew(f"a fold has only {len(train)} trials to train on")
        test = np.isin(groups, groups[pool[held]]) if split == "participant" else ~np.isin(trials, trials[train])
        folds.append(Fold(train, np.flatnonzero(test)))
    if split == "participant":
        # Someone who lacks the stage to train on is in no training set, and is tested once.
        folds[0] = Fold(folds[0].train, np.union1d(folds[0].test, np.flatnonzero(~np.isin(groups, present))))
    return folds


def deal(labels: Array, groups: Array, count: int, seed: int) -> Iterator[Array]:
    """Masks of at most `count` folds of whole groups. Groups of one class are spread evenly over them."""
    names, first = np.unique(groups, return_index=True)
    strata = labels[first]
    fewest = np.unique(strata, return_counts=True)[1].min()
    if fewest < 2 or (fewest < count and not _is_pure(labels, groups)):
        strata, fewest = np.zeros(len(names), dtype=int), len(names)
    for _, held in StratifiedKFold(min(count, fewest), shuffle=True, random_state=seed).split(names, strata):
        yield np.isin(groups, names[held])


def inner_folds(labels: Array, groups: Array, count: int, seed: int) -> list[Fold]:
    """Folds within the training trials, to choose settings by: those that leave every class to learn."""
    masks = deal(labels, groups, count, seed) if len(set(groups)) > 1 else []
    usable = [held for held in masks if set(labels[~held]) == set(labels) and (~held).sum() > len(set(labels))]
    return [Fold(np.flatnonzero(~held), np.flatnonzero(held)) for held in usable]


def training_groups(design: Design, split: str) -> Array:
    """What stays together when training trials are split again."""
    people = design.groups("participant")
    return people if split == "participant" and len(set(people)) > 1 else design.groups("trial")


def independent_units(design: Design) -> tuple[Array, Array]:
    """What was given a class independently, and the blocks within which such units can trade classes.

    Where each participant, session or run has one class, its trials share its quirks, and count as one, whatever the
    split. Trials trade within their run, so that knowing the run is worth as much after a shuffle as before.
    """
    everyone, people = np.zeros(len(design), dtype=int), design.groups("participant")
    sessions = design.groups("session")
    within = people if _is_pure(design.label, sessions) else numbered(sessions, design.stage)
    for level, blocks in [("participant", everyone), ("session", people), ("run", within)]:
        if _is_pure(design.label, design.groups(level)):
            return design.groups(level), blocks
    return numbered(design.groups("trial"), design.label), numbered(design.recording, design.stage)


def shuffled(labels: Array, units: Array, blocks: Array, rng: np.random.Generator) -> Array:
    """The labels, after the units of each block have traded classes."""
    _, first = np.unique(units, return_index=True)
    own = labels[first]
    for block in np.unique(blocks):
        inside = blocks[first] == block
        own[inside] = rng.permutation(own[inside])
    return own[units]


def _is_pure(labels: Array, groups: Array) -> bool:
    return len(set(zip(groups, labels, strict=True))) == len(set(groups))
