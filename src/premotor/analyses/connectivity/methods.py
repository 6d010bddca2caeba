"""The methods text of `kind: connectivity`."""

from collections.abc import Iterator

from premotor.analyses._shared.node_methods import describe_nodes
from premotor.analyses.connectivity.settings import BIASED, Connectivity
from premotor.prose.facts import Facts, Reference
from premotor.prose.words import joined, number, spans, spread

PLV = Reference(
    "Lachaux et al., 1999",
    "Lachaux JP, Rodriguez E, Martinerie J, Varela FJ (1999). Measuring phase synchrony in brain signals. "
    "Human Brain Mapping 8, 194–208.",
)
PPC = Reference(
    "Vinck et al., 2010",
    "Vinck M, van Wingerden M, Womelsdorf T, Fries P, Pennartz CMA (2010). The pairwise phase consistency: a "
    "bias-free measure of rhythmic neuronal synchronization. NeuroImage 51, 112–122.",
)
IMAGINARY = Reference(
    "Nolte et al., 2004",
    "Nolte G, Bai O, Wheaton L, Mari Z, Vorbach S, Hallett M (2004). Identifying true brain interaction from EEG data "
    "using the imaginary part of coherency. Clinical Neurophysiology 115, 2292–2307.",
)
WPLI = Reference(
    "Vinck et al., 2011",
    "Vinck M, Oostenveld R, van Wingerden M, Battaglia F, Pennartz CMA (2011). An improved index of "
    "phase-synchronization for electrophysiological data in the presence of volume-conduction, noise and sample-size "
    "bias. NeuroImage 55, 1548–1565.",
)
_MEASURES = {
    "plv": ("the phase-locking value", PLV),
    "ppc": ("the pairwise phase consistency", PPC),
    "coherence": ("the magnitude of coherency", None),
    "imaginary_coherence": ("the imaginary part of coherency", IMAGINARY),
    "absolute_imaginary_coherence": ("the absolute imaginary part of coherency", IMAGINARY),
    "wpli": ("the weighted phase lag index", WPLI),
    "debiased_wpli": ("the debiased squared weighted phase lag index", WPLI),
}


def describe(settings: Connectivity, facts: Facts) -> Iterator[str]:
    yield from describe_nodes(settings, facts)
    epochs = facts.epochs[settings.epochs]
    named = (_MEASURES[method] for method in settings.method)
    yield (
        f"Coupling between every pair was measured by "
        f"{joined(f'{name} {facts.cite(source)}' if source else name for name, source in named)}, in "
        f"{facts.named_bands(settings.bands)} and in {spans(settings.named_windows(epochs.extent))}."
    )
    yield _estimator(settings, settings.over_time(fixed_length=epochs.every is not None))
    if settings.equalise and (biased := [method for method in settings.method if method in BIASED]):
        counts = {
            (row["participant_id"], row["session"]): int(row["n_trials"])
            for row in facts.measured(*(f"mean_{method}" for method in biased))
        }
        if counts:
            yield (
                f"As few trials inflate {joined(_MEASURES[method][0] for method in biased)}, all conditions of a "
                f"session gave equally many, drawn at random: {spread(counts.values())}."
            )


def _estimator(settings: Connectivity, over_time: bool) -> str:
    if settings.spectrum != "morlet":
        tapers = "a Hann taper"
        if settings.spectrum == "multitaper":
            tapers = f"Slepian tapers of {number(settings.bandwidth)} Hz full bandwidth"
        return (
            f"Each window gave one spectrum per trial, with {tapers}. Coupling was computed over trials at each "
            "frequency, and averaged over the band."
        )
    how = "over trials at each time and frequency, and averaged over the band and the window"
    if over_time:
        how = "over all times of all epochs at each frequency, and averaged over the band"
    return (
        f"Padded trials were convolved with Morlet wavelets of {number(settings.cycles)} cycles, at most "
        f"{number(settings.spacing)} Hz apart, about every {number(settings.step)} s. Coupling was computed {how}."
    )
