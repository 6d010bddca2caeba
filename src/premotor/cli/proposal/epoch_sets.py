"""Gathering tasks into sets of epochs, so that those which can be compared share an analysis."""

import re
from dataclasses import dataclass, replace

from premotor.cli.proposal.blocks import BlockKind, find_block_kinds
from premotor.cli.proposal.conditions import Condition, by_lesion, named_apart, one_or_more, plan_conditions, visit_of
from premotor.cli.proposal.draft import some, unique_name
from premotor.cli.proposal.people import words_of
from premotor.cli.proposal.survey import Survey
from premotor.cli.proposal.trials import MOST_CONDITIONS, Timing, TrialPlan, plan_trials
from premotor.cli.proposal.visits import in_order_of_names
from premotor.core.labels import NOT_APPLICABLE, to_number
from premotor.dataset.survey.overview import Described

FIXED_LENGTH_S = 2
SHORTEST_STATE_S = 5
# Tasks share a window if the longest that fits any is at most this many times the shortest.
MOST_WINDOW_RATIO = 1.5

_REST = re.compile(r"rest|baseline|eyes|relax|^e[oc]$", re.IGNORECASE)


@dataclass(frozen=True)
class EpochSet:
    name: str
    tasks: list[str]
    runs: list[Described]
    conditions: list[Condition]
    timing: Timing | None
    """None for epochs of a fixed length."""
    guesses: list[str]


def plan_sets(survey: Survey) -> list[EpochSet]:
    """Those with trials first, and among them those with the most recordings."""
    tasks = survey.dataset.tasks
    plans = {task: plan_trials(survey.dataset.root, tasks[task]) for task in in_order_of_names(set(tasks))}
    blocks = {
        task: kinds for task, plan in plans.items() if _hold_no_trials(kinds := find_block_kinds(tasks[task]), plan)
    }
    plans = {task: plan for task, plan in plans.items() if task not in blocks}
    families: list[dict[str, TrialPlan]] = []
    states = {task: plan for task, plan in plans.items() if plan and _marks_states(plan)}
    for task, plan in plans.items():
        if task in states:
            continue
        if plan and (family := next((family for family in families if _belongs(plan, list(family.values()))), None)):
            family[task] = plan
        elif plan:
            families.append({task: plan})
    sets = sorted((_of_trials(family, survey) for family in families), key=lambda one: -len(one.runs))
    sets += [_of_blocks(task, kinds, survey) for task, kinds in blocks.items()]
    sets += [_of_states(task, plan, survey) for task, plan in states.items()]
    plain = sorted((task for task, plan in plans.items() if not plan), key=lambda task: not _REST.search(task))
    sets += [_of_whole_runs(plain[at : at + MOST_CONDITIONS], survey) for at in range(0, len(plain), MOST_CONDITIONS)]
    for at, one in enumerate(sets):
        sets[at] = replace(one, name=unique_name(one.name, [earlier.name for earlier in sets[:at]]))
    return sets


def _belongs(plan: TrialPlan, family: list[TrialPlan]) -> bool:
    """Whether the tasks have the same kinds of trial, or one kind each, at much the same pace."""
    first, everyone = family[0], [*family, plan]
    lengths = [one.timing.before + one.timing.after for one in everyone]
    return (
        (plan.labels == first.labels or len(plan.labels) == len(first.labels) == 1)
        and (plan.column, plan.timing.pause is None) == (first.column, first.timing.pause is None)
        and bool(plan.warnings) == bool(first.warnings)
        and sum(len(one.labels) for one in everyone) <= MOST_CONDITIONS
        and max(lengths) <= MOST_WINDOW_RATIO * min(lengths)
    )


def _of_trials(plans: dict[str, TrialPlan], survey: Survey) -> EpochSet:
    tasks = {task: survey.dataset.tasks[task] for task in plans}
    runs = [run for own in tasks.values() for run in own]
    planned = {task: plan_conditions(plan, tasks[task], survey.people.sides()) for task, plan in plans.items()}
    conditions = _of_several_tasks({task: own for task, (own, _) in planned.items()})
    first = next(iter(plans))
    name = next(first[:end] for end in range(len(first), -1, -1) if all(task.startswith(first[:end]) for task in plans))
    timings = [plan.timing for plan in plans.values()]
    timing = Timing(
        min(one.before for one in timings),
        min(one.after for one in timings),
        min(one.spacing for one in timings),
        min((one.pause for one in timings if one.pause is not None), default=None),
        max(one.lead for one in timings),
    )
    further = dict.fromkeys(guess for _, own in planned.values() for guess in own)
    guess = " ".join([_guess_of_labels(plans, runs), *further])
    used = {label for plan in plans.values() for label in plan.labels}
    if unused := dict.fromkeys(label for plan in plans.values() for label in plan.unused if label not in used):
        guess += f" Not used: {some(unused)}."
    if kinds := find_block_kinds(runs):
        guess += f" The blocks {some(one.name for one in kinds)} are pooled. To part them, add `during`."
    return EpochSet(name if name in plans or name[2:] else "trials", list(plans), runs, conditions, timing, [guess])


def _guess_of_labels(plans: dict[str, TrialPlan], runs: list[Described]) -> str:
    first = next(iter(plans.values()))
    labels = some(dict.fromkeys(label for plan in plans.values() for label in plan.labels), MOST_CONDITIONS)
    source = f"by {first.column}" if any(run.recording.events for run in runs) else "in the signal files"
    guess = f"the trials of {some(plans)} are {labels}, {source}"
    if pairing := next((plan.pairing for plan in plans.values() if plan.pairing), None):
        guess += f", answered by {some(pairing.answers)} {pairing.within[0]:g} to {pairing.within[1]:g} s later"
    if first.warnings:
        guess += f". They begin with {some(first.warnings)}, up to {first.timing.lead:g} s earlier"
    return f"{guess}."


def _of_several_tasks(by_task: dict[str, list[Condition]]) -> list[Condition]:
    """Each task's conditions under its name; as two factors, where all tasks have the same."""
    if len(by_task) == 1:
        return next(iter(by_task.values()))
    names = {tuple(one.name for one in own) for own in by_task.values()}
    are_plain = not any(one.rules[1:] or one.is_aside for own in by_task.values() for one in own)
    conditions = []
    for task, own in by_task.items():
        for one in own:
            factors = {"task": task, "event": one.name} if len(names) == 1 and own[1:] and are_plain else {}
            rules = [{"task": task} | rule for rule in one.rules]
            conditions.append(
                replace(one, name=f"{task} {one.name}" if own[1:] else task, rules=rules, factors=factors)
            )
    return named_apart(conditions)


def _hold_no_trials(kinds: list[BlockKind], plan: TrialPlan | None) -> bool:
    """Whether there are blocks, and nothing but their markers would be averaged."""
    if not kinds or kinds[MOST_CONDITIONS:]:
        return False
    markers = {label for one in kinds for label in one.markers}
    return not plan or all(trial.event.get(kinds[0].column) in markers for trial in plan.trials)


def _of_blocks(task: str, kinds: list[BlockKind], survey: Survey) -> EpochSet:
    runs = survey.dataset.tasks[task]
    kinds = sorted(kinds, key=lambda one: not _REST.search(one.name))
    unopened = [run for run in runs if run.events is None]
    blocks = [
        Condition(one.name, [{"during": one.during}], frozenset(map(visit_of, one.runs + unopened))) for one in kinds
    ]
    conditions, further = by_lesion(blocks, survey.people.sides())
    names = some((one.name for one in kinds), MOST_CONDITIONS)
    guess = f"{names} are blocks in {task}, which are cut into {FIXED_LENGTH_S} s epochs from start to end."
    return EpochSet(task, [task], runs, conditions, None, [" ".join([guess, *further])])


def _marks_states(plan: TrialPlan) -> bool:
    """Eyes that are closed and opened now and then are states to compare, and no trials to average."""
    are_eyes = all(re.search(r"\beyes? ?(open|close)", words_of(plan.meanings[label])) for label in plan.labels)
    return are_eyes and len(plan.labels) > 1 and plan.timing.spacing >= SHORTEST_STATE_S


def _of_states(task: str, plan: TrialPlan, survey: Survey) -> EpochSet:
    runs = survey.dataset.tasks[task]
    conditions = plan_conditions(plan, runs, [])[0]
    guess = f"{some(plan.labels)} are states in {task}, which are cut into {FIXED_LENGTH_S} s epochs."
    if not all((to_number(trial.event.get("duration")) or 0) >= FIXED_LENGTH_S for trial in plan.trials):
        guess += " Each lasts until the next event."
        for at, label in enumerate(plan.labels):
            ends = [other for other in plan.labels + plan.unused if other != label]
            block = {"start": {plan.column: label}, "end": {plan.column: one_or_more(ends)}}
            conditions[at] = replace(conditions[at], rules=[{"during": block}])
    return EpochSet(task, [task], runs, conditions, None, [guess])


def _of_whole_runs(tasks: list[str], survey: Survey) -> EpochSet:
    runs = {task: survey.dataset.tasks[task] for task in tasks}
    conditions = named_apart(Condition(task, [{"task": task}], frozenset(map(visit_of, runs[task]))) for task in tasks)
    everyone = [run for own in runs.values() for run in own]
    unknown = all(run.events is None and run.damage for run in everyone)
    why = "no event can be read" if unknown else "no event recurs"
    cut = "each is a condition, cut" if tasks[1:] else "it is cut"
    guess = f"{why} in {some(tasks)}, so {cut} into {FIXED_LENGTH_S} s epochs."
    name = "tasks" if tasks[1:] else "whole" if tasks[0] == NOT_APPLICABLE else tasks[0]
    return EpochSet(name, tasks, everyone, conditions, None, [guess])
