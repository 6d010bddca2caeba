"""The methods text of `kind: potential`."""

from collections.abc import Iterator

from premotor.analyses._shared.derived_methods import derived_sentences
from premotor.analyses.potential.settings import Potential
from premotor.prose.facts import Facts, Reference
from premotor.prose.words import joined, percent, span, spans

LUCK = Reference(
    "Luck et al., 2021",
    "Luck SJ, Stewart AX, Simmons AM, Rhemtulla M (2021). Standardized measurement error: a universal metric of data "
    "quality for averaged event-related potentials. Psychophysiology 58, e13793.",
)


def describe(settings: Potential, facts: Facts) -> Iterator[str]:
    yield f"Trials were averaged in each session and condition, and measured at {facts.named_sites(settings.sites)}."
    yield from derived_sentences(settings.differences, settings.laterality, "averages", facts)
    for name, peak in settings.peaks.items():
        yield (
            f"The amplitude and latency of {name} were those of the average's most {peak.polarity} sample from "
            f"{span(peak.window)}."
        )
    if settings.means:
        yield f"Mean amplitude was taken in {spans(settings.means)}."
    if settings.slopes:
        yield f"The slope of a least-squares line was taken in {spans(settings.slopes)}."
    for name, onset in settings.onsets.items():
        yield (
            f"The onset of {name} was the last time before the {onset.polarity} peak from {span(onset.window)} at "
            f"which the average passed {percent(onset.fraction)} of that peak."
        )
    for name, area in settings.areas.items():
        yield (
            f"The latency of {name} was the time by which {percent(area.fraction)} of the {area.polarity} area from "
            f"{span(area.window)} had passed."
        )
    linear = ["means"] * bool(settings.means) + ["slopes"] * bool(settings.slopes)
    resampled = ["peaks"] * bool(settings.peaks) + ["latencies"] * bool(settings.onsets or settings.areas)
    ways = [f"the standard error over trials for {joined(linear)}"] if linear else []
    ways += [f"the SD over {settings.bootstraps:,} bootstrap averages for {joined(resampled)}"] if resampled else []
    if ways:
        yield f"The standardised measurement error {facts.cite(LUCK)} was {', and '.join(ways)}."
