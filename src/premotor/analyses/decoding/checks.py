"""What can be refused before any job, and so before any training."""

from collections import Counter
from collections.abc import Iterator
from importlib.util import find_spec

from premotor.analyses._shared.base import Context
from premotor.analyses.decoding.electrodes import FEWEST_ON_A_GRID, mirror_order
from premotor.analyses.decoding.options import GRID_NETWORKS, POWER_MODELS
from premotor.analyses.decoding.settings import Decoding
from premotor.analyses.decoding.stage import is_stage
from premotor.core.errors import PremotorError, listing, unknown
from premotor.core.labels import NOT_APPLICABLE, Row, same_label
from premotor.core.settings import Problem
from premotor.dataset.bids.matching import cell_of
from premotor.dataset.bids.recording import Recording
from premotor.dataset.survey.overview import Described
from premotor.epochs.choosing.planned_selection import planned_events, runs_to_cut

SHORTEST_FOR_A_NETWORK = 32  # Samples: EEGNet pools by 4, and then by 8.


def decoding_problems(settings: Decoding, context: Context) -> Iterator[Problem]:
    yield from context.site_problems("sites", settings.sites)
    yield from context.band_problems("bands", settings.bands, settings.epochs)
    yield from _signal_problems(settings, context)
    yield from _model_problems(settings)
    try:
        faults = list(_class_problems(settings, context)) or list(_stage_problems(settings, context))
    except PremotorError as error:
        faults = [Problem("target", f"is neither `condition` nor `session`, and {error}")]
    yield from faults
    for problems in () if faults else (_gap_problems, _split_problems, _network_problems):
        yield from problems(settings, context)


def _signal_problems(settings: Decoding, context: Context) -> Iterator[Problem]:
    epochs = context.epochs[settings.epochs]
    start, end = settings.window or epochs.extent
    if settings.window:
        yield from context.window_problems("window", settings.window, settings.epochs)
    length = settings.crops.length if settings.crops else end - start
    key = "crops.length" if settings.crops else "window"
    if length > end - start + 1e-9:
        yield Problem(key, f"{length:g} s is longer than the window, {end - start:g} s. Shorten it.")
    if settings.networks and context.sfreq and round(length * context.sfreq) < SHORTEST_FOR_A_NETWORK:
        yield Problem(key, f"networks need {SHORTEST_FOR_A_NETWORK / context.sfreq:.3g} s or more. Widen it.")
    for band in filter(context.bands.__contains__, settings.bands):
        if length * context.bands[band][0] < 1 - 1e-9:
            yield Problem(key, f'{length:g} s holds less than one cycle of the band "{band}". Widen it.')
    if settings.passband and set(settings.models) - set(POWER_MODELS):
        low, high = settings.passband
        yield from context.nyquist_problems("passband", high)
        highpass, lowpass = context.passband(epochs)
        if low < highpass or high > lowpass:
            yield Problem(
                "passband",
                f"{low:g} to {high:g} Hz is not inside what the filters pass ({highpass:g} to {lowpass:g} Hz). "
                "Narrow it, or write  passband: null  to decode the epochs as they are.",
                fatal=low >= lowpass or high <= highpass,
            )


def _model_problems(settings: Decoding) -> Iterator[Problem]:
    for model in (model for model, count in Counter(settings.models).items() if count > 1):
        yield Problem("models", f'"{model}" is listed twice. List it once.')
    on_power = [model for model in settings.models if model in POWER_MODELS]
    if on_power and not settings.bands:
        yield Problem("bands", f"{on_power[0]} reads the power in bands. Name them, as in  bands: [mu, beta].")
    for key in ("bands", "each", "grids") if not on_power else ():
        if getattr(settings, key):
            yield Problem(key, "is for the band-power models, and none is listed. Add one, or leave this key out.")
    if settings.transfer and not settings.networks:
        yield Problem("transfer", "is for networks, and none is listed. Add one, or leave this key out.")
    if settings.input == "eigenvectors" and not (settings.passband and settings.networks):
        yield Problem("input", "eigenvectors need a network under `models`, and a narrow `passband` for the phases.")
    if 0 < settings.permutations < 1 / settings.alpha - 1:
        yield Problem("permutations", f"so few cannot give a p of {settings.alpha:g}. Ask for 999, say.", fatal=False)


def _network_problems(settings: Decoding, context: Context) -> Iterator[Problem]:
    if settings.networks and find_spec("torch") is None:
        message = f'{settings.networks[0]} needs PyTorch. Install it with  pip install "premotor[networks]"'
        yield Problem("models", message)
    sites = context.site_names(settings.sites)
    if (on_grid := set(settings.models) & set(GRID_NETWORKS)) and 0 < len(sites) < FEWEST_ON_A_GRID:
        yield Problem("sites", f"{min(on_grid)} needs a grid of {FEWEST_ON_A_GRID} electrodes or more. List more.")
    if "mcl_swt" in settings.models:
        classes = settings.chosen_classes(context)
        if len(set(settings.mirror.swap) & set(classes)) != 2:
            message = f"mcl_swt needs two classes that mirror each other. Name two of: {listing(classes)}."
            yield Problem("mirror.swap", message)
        try:
            mirror_order(sites)
        except PremotorError as error:
            yield from [Problem("sites", str(error))] if sites else ()


def _class_problems(settings: Decoding, context: Context) -> Iterator[Problem]:
    levels = settings.levels(context)
    for name in settings.classes or []:
        if not any(same_label(name, level) for level in levels):
            yield Problem("classes", unknown(settings.target, name, levels))
            return
    classes = settings.chosen_classes(context)
    if not levels and settings.target != "condition":
        empty = "it is empty for everyone selected" if settings.target_is_trait else "the study has no sessions"
        yield Problem("target", f'"{settings.target}" cannot be decoded, as {empty}. Choose another target.')
    elif len(classes) < 2:
        cure = "List more." if settings.classes else "Choose another target."
        if settings.target == "condition" and not settings.classes:
            cure = f"Add a condition under epochs.{settings.epochs}.conditions."
        found = f'one class only, "{classes[0]}"' if classes else "no class"
        message = f"the {settings.target} has {found}, and decoding tells two or more apart. {cure}"
        yield Problem("classes" if settings.classes else "target", message)
    elif settings.target_is_trait:
        counts = Counter(settings.traits(context).values())
        spellings = Counter(name.casefold() for name in classes)
        if alike := [name for name in classes if spellings[name.casefold()] > 1]:
            message = f"{listing(alike)} would be different classes. Give each one spelling in participants.tsv."
            yield Problem("target", message)
        elif lone := [name for name in classes if counts[name] < 2]:
            yield Problem(
                "target",
                f"only one participant has the {settings.target} {listing(lone)}, so it cannot be both learnt and "
                "tested. Leave it out with `classes`, or choose a column of groups.",
            )


def _gap_problems(settings: Decoding, context: Context) -> Iterator[Problem]:
    traits = settings.traits(context) if settings.target_is_trait else {}
    if lacking := [person for person, level in traits.items() if level == NOT_APPLICABLE]:
        message = f'decoding leaves out {listing(lacking)}, for lack of a "{settings.target}" in participants.tsv.'
        yield Problem("target", message, fatal=False)


def _stage_problems(settings: Decoding, context: Context) -> Iterator[Problem]:
    runs = _runs(settings, context)
    for column, label in settings.train_on.items():
        cells = {_stage(column, event, run) for run in runs for event in run.events or [{}]} - {None}
        known = sorted(map(str, cells))
        # A detector's columns, and the events inside a signal file, are not known yet.
        if not known and not context.onsets:
            yield Problem("train_on", f'no recording or event has a "{column}". Name a session, run or column.')
        elif known and not any(is_stage(column, cell, label) for cell in known):
            yield Problem(f"train_on.{column}", unknown(column, label, known))


def _split_problems(settings: Decoding, context: Context) -> Iterator[Problem]:
    recordings = [run.recording for run in _runs(settings, context)]
    people = {one.participant for one in recordings}
    if (settings.split == "participant" or settings.transfer) and len(people) < 2:
        key = "transfer" if settings.transfer else "split"
        yield Problem(key, "needs two participants or more, and the study has one. Split by trial, without transfer.")
    if settings.split in ("run", "session"):
        pairs = {
            (one.participant if settings.scope == "participant" else one.session_label, _held_out(settings, one))
            for one in recordings
        }
        if len(pairs) == len(dict(pairs)):
            yield Problem("split", f"no one has a second {settings.split} to hold out. Write  split: trial.")
    if settings.split == "trial":
        yield from _count_problems(settings, context)
    if settings.target == "session" and settings.split != "participant":
        yield Problem(
            "split",
            "one person's sessions differ in the cap's place and in noise, which is enough to tell them apart. "
            "Only  split: participant  shows a change that people share.",
            fatal=False,
        )


def _held_out(settings: Decoding, recording: Recording) -> str:
    return recording.name if settings.split == "run" else recording.session


def _count_problems(settings: Decoding, context: Context) -> Iterator[Problem]:
    """Rejection can only lower these counts. A session that alone has too few is excluded by its job."""
    epochs, runs = context.epochs[settings.epochs], _runs(settings, context)
    if settings.target != "condition" or context.onsets or any(run.events is None for run in runs if epochs.window):
        return
    classes, counts = settings.chosen_classes(context), Counter[tuple[str, str]]()
    for run in runs_to_cut(epochs, context.dataset):
        selected = planned_events(epochs, settings.epochs, run)
        for name in classes:
            events = selected[name]
            for column, label in settings.train_on.items():
                events = [one for one in events if is_stage(column, _stage(column, one, run) or NOT_APPLICABLE, label)]
            counts[run.recording.session_label, name] += len(events)
    rarest = [min((counts[session, name], name) for name in classes) for session, _ in counts]
    # A condition that matches nothing anywhere has a message of its own.
    if rarest and (best := max(rarest))[0] < settings.folds and all(_occurs(name, counts) for name in classes):
        cure = f"Lower it to {best[0]}." if best[0] > 1 else "Split by participant, or record more."
        if not best[0]:
            yield Problem("split", "no session holds every class. Split by participant.")
        else:
            whole = " Epochs that are cut from one event or run count as one trial." if epochs.every else ""
            message = f'there are fewer trials than folds: at best, a session has {best[0]} of "{best[1]}"'
            yield Problem("folds", f"{message} for {settings.folds} folds.{whole} {cure}")


def _occurs(name: str, counts: Counter[tuple[str, str]]) -> bool:
    return any(count for (_, own), count in counts.items() if own == name)


def _runs(settings: Decoding, context: Context) -> list[Described]:
    return [run for run in context.dataset.described if context.epochs[settings.epochs].takes_task(run.recording.task)]


def _stage(column: str, event: Row, run: Described) -> str | None:
    return run.recording.session if column == "session" else cell_of(column, event, run.columns)
