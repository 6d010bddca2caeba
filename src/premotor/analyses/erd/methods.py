"""The methods text of `kind: erd`."""

from collections.abc import Iterator

from premotor.analyses._shared.derivation import Laterality
from premotor.analyses._shared.derived_methods import derived_sentences
from premotor.analyses.erd.settings import Erd, Ersp
from premotor.prose.cue_window import cue_reference, reference_span
from premotor.prose.facts import Facts, Reference
from premotor.prose.filters import narrow_filter
from premotor.prose.words import number, span, spans

BAND_POWER = Reference(
    "Pfurtscheller and Lopes da Silva, 1999",
    "Pfurtscheller G, Lopes da Silva FH (1999). Event-related EEG/MEG synchronization and desynchronization: basic "
    "principles. Clinical Neurophysiology 110, 1842–1857.",
)
VARIANCE = Reference(
    "Kalcher and Pfurtscheller, 1995",
    "Kalcher J, Pfurtscheller G (1995). Discrimination between phase-locked and non-phase-locked event-related EEG "
    "activity. Electroencephalography and Clinical Neurophysiology 94, 381–384.",
)
ERSP = Reference(
    "Makeig, 1993",
    "Makeig S (1993). Auditory event-related dynamics of the EEG spectrum and effects of exposure to tones. "
    "Electroencephalography and Clinical Neurophysiology 86, 283–293.",
)
BOOTSTRAP = Reference(
    "Graimann et al., 2002",
    "Graimann B, Huggins JE, Levine SP, Pfurtscheller G (2002). Visualization of significant ERD/ERS patterns in "
    "multichannel EEG and ECoG data. Clinical Neurophysiology 113, 43–47.",
)


def describe(settings: Erd, facts: Facts) -> Iterator[str]:
    yield (
        f"Changes of power were measured by the band-power method {facts.cite(BAND_POWER)} at "
        f"{facts.named_sites(settings.sites)}, in {facts.named_bands(settings.bands)}."
    )
    if settings.mean_sites == "power" and any(facts.sites[name].mean for name in facts.sites.keys() & settings.sites):
        yield "Where a site is a mean, the electrodes' power was averaged, and not their signals."
    yield (
        "Trials were padded from the continuous signal (by reflection where it ended), band-passed by "
        f"{narrow_filter(settings.transition, settings.butterworth)}, squared and averaged. The change was "
        f"100 (P − R) / R, where R is the mean power from {reference_span(settings.reference)}, so that "
        f"desynchronisation is negative. The same was done with the inter-trial variance {facts.cite(VARIANCE)}."
    )
    yield from cue_reference(settings.reference, facts.epochs[settings.epochs])
    if settings.windows:
        yield f"Both were measured, without smoothing, in {spans(settings.windows)}."
    if settings.smooth:
        yield f"Time courses were smoothed by a moving average of {number(settings.smooth)} s."
    if settings.rebound:
        yield f"The rebound was the highest point of the time course from {span(settings.rebound)}."
    if settings.laterality and settings.windows:
        yield _laterality(settings.laterality)
    if settings.ersp:
        yield _time_frequency(settings.ersp, settings, facts)
    yield from derived_sentences(settings.differences, settings.lateralised, "changes of power", facts)
    if derived := [one.name for one in settings.derivations()]:
        yield "Each condition and site kept its own reference, so a derived change is in percentage points."
    if (mask := settings.mask) and any(
        int(row["n_trials"]) >= mask.min_trials and row["condition"] not in derived
        for row in facts.measured("reference_power")
    ):
        yield (
            f"In each session's conditions with {mask.min_trials} trials or more, every point was tested against the "
            f"reference by a t-percentile bootstrap {facts.cite(BOOTSTRAP)} of the cube root of power "
            f"({mask.bootstraps:,} resamples of trials, two-sided α = {number(mask.alpha)}, uncorrected)."
        )


def _laterality(sides: Laterality) -> str:
    left, right = sides.left, sides.right
    signed = ", and the contralateral index was the same, signed to be positive where the hemisphere opposite to the "
    signed += "movement desynchronised more"
    return (
        f"The laterality index of those changes was ({right} − {left}) / (|{right}| + |{left}|)"
        f"{signed if sides.moved else ''}."
    )


def _time_frequency(ersp: Ersp, settings: Erd, facts: Facts) -> str:
    grid = ersp.grid({name: facts.bands[name] for name in settings.bands})
    cycles = span(ersp.cycles, "cycles") if isinstance(ersp.cycles, tuple) else f"{number(ersp.cycles)} cycles"
    kernels = f"Morlet wavelets of {cycles}"
    if ersp.method == "multitaper":
        kernels = f"Slepian tapers over {cycles} (time-bandwidth product {number(ersp.time_bandwidth)})"
    return (
        f"The event-related spectral perturbation {facts.cite(ERSP)}, 10 log10 of the trials' mean power over that of "
        f"the reference, and the inter-trial coherence came from {kernels}, from {span((grid[0], grid[-1]), 'Hz')} in "
        f"steps of {number(ersp.spacing)} Hz and about {number(settings.step)} s."
    )
