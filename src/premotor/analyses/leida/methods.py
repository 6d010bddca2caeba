"""The methods text of `kind: leida`."""

from collections.abc import Iterator

from premotor.analyses._shared.node_methods import describe_nodes
from premotor.analyses.leida.settings import Leida
from premotor.prose.facts import Facts, Reference
from premotor.prose.filters import narrow_filter
from premotor.prose.words import counted, number, spans

LEIDA = Reference(
    "Cabral et al., 2017",
    "Cabral J, Vidaurre D, Marques P, et al. (2017). Cognitive performance in healthy older adults relates to "
    "spontaneous switching between states of functional connectivity during rest. Scientific Reports 7, 5135.",
)


def describe(settings: Leida, facts: Facts) -> Iterator[str]:
    yield from describe_nodes(settings, facts)
    yield (
        f"Their phases in {facts.named_bands(settings.bands)} came from {narrow_filter(settings.transition)} and the "
        "Hilbert transform. At each sample, the leading eigenvector of the cosines of the phase differences was taken "
        f"{facts.cite(LEIDA)}."
    )
    sign = "with a vector and its negative counted as one"
    if settings.sign == "majority":
        facts.uses("scikit-learn")
        sign = "each turned so that most of its entries were negative"
    yield (
        f"In each band, k-means (Euclidean; {counted(settings.restarts, 'start')}) found {settings.k} states in up to "
        f"{settings.max_samples:,} eigenvectors drawn from each session, {sign}, and with each participant "
        "weighted once. Every sample then took its nearest state."
    )
    if settings.min_visit:
        yield f"Visits under {number(settings.min_visit)} s went to their neighbours."
    windows = settings.named_windows(facts.epochs[settings.epochs].extent)
    yield f"Occupancy, dwell time, the rate of switching and transition probabilities were taken in {spans(windows)}."
