"""The methods text of `kind: microstates`."""

from collections.abc import Iterator

from premotor.analyses.microstates.fields import TRANSITION_HZ
from premotor.analyses.microstates.settings import Microstates
from premotor.core.labels import NOT_APPLICABLE
from premotor.prose.facts import Facts
from premotor.prose.filters import narrow_filter
from premotor.prose.head import describe_head
from premotor.prose.references import MODIFIED_K_MEANS
from premotor.prose.words import counted, joined, number, percent, span


def describe(settings: Microstates, facts: Facts) -> Iterator[str]:
    facts.uses("pycrostates")
    steps = (
        [f"band-passed from {span(settings.filter, 'Hz')} by {narrow_filter(TRANSITION_HZ)}"] if settings.filter else []
    )
    steps += [f"cut to {span(settings.window)}"] if settings.window else []
    yield f"Epochs were {joined([*steps, 'taken to the average reference'])}."
    yield (
        f"Each participant's maps at the peaks of global field power (at most {settings.max_peaks:,}, over all "
        f"sessions and conditions) were clustered by modified k-means, which ignores polarity "
        f"{facts.cite(MODIFIED_K_MEANS)}, with {counted(settings.restarts, 'start')}. The participants' centres were "
        "then clustered in the same way."
    )
    classes = facts.rows("classes")
    why = "given in the settings"
    if settings.k == "auto":
        why = f"chosen among {joined(settings.sizes)} by the cross-validation criterion"
    yield (
        f"The number of classes, {why}, was {len(classes)}. The group's maps came from "
        f"{counted(int(classes[0]['n']), 'participant')}, and explained a mean of "
        f"{percent(sum(float(row['variance']) for row in classes))} of the variance at their peaks."
    )
    if lettered := [row["site"] for row in classes if row["likeness"] != NOT_APPLICABLE]:
        yield f"The letters {joined(lettered)} went to the maps most like sketches of the canonical classes."
    smoothed = "without smoothing"
    if how := settings.smoothing:
        smoothed = f"with temporal smoothing (±{number(1000 * how.half_window)} ms, strength {number(how.strength)})"
    yield (
        f"The maps were fitted back to every sample, {smoothed}, to give each class's coverage, occurrence, mean "
        "duration, explained variance and transition probabilities. Segments cut by an epoch's edge did not count "
        "towards duration."
    )
    yield (
        "Transition probabilities by chance were taken both by the usual formula, from each class's share of the "
        "segments, and for random order, from a quasi-independence model in which no class follows itself."
    )
    if facts.rows("extremes"):
        yield "Each session's own map of each class, the first principal component of its samples, was localised."
        yield from describe_head(settings.head, facts)
