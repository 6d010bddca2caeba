"""The methods text of `kind: source_power`."""

from collections.abc import Iterator

from premotor.analyses.source_power.settings import SourcePower
from premotor.epochs.definitions.cue_window import seconds_of
from premotor.prose.cue_window import cue_reference, reference_span
from premotor.prose.facts import Facts
from premotor.prose.head import describe_head
from premotor.prose.references import WELCH
from premotor.prose.words import counted, joined, number, spans

_MOST_NAMED = 8


def describe(settings: SourcePower, facts: Facts) -> Iterator[str]:
    yield from describe_head(settings.head, facts)
    windows = settings.named_windows(facts.epochs[settings.epochs].extent)
    lengths = [end - start for start, end in map(seconds_of, filter(None, [*windows.values(), settings.reference]))]
    yield (
        f"Each voxel's power in {facts.named_bands(settings.bands)}, summed over its directions, was taken in "
        f"{spans(windows)} from the channels' cross-spectra, averaged over trials. Those were Welch's estimates "
        f"{facts.cite(WELCH)}, with Hann segments of {number(round(min(settings.segment, *lengths), 6))} s that "
        "overlapped by half or more."
    )
    if settings.reference:
        yield f"Its change was 100 (P − R) / R, where R is the power from {reference_span(settings.reference)}."
        yield from cue_reference(settings.reference, facts.epochs[settings.epochs])
    if regions := list(dict.fromkeys(row["site"] for row in facts.measured("source_power_db"))):
        named = joined(regions) if len(regions) <= _MOST_NAMED else counted(len(regions), "region")
        yield f"For regional values, power was first averaged over the voxels of each of {named}."
    yield f"The MNI coordinates of the largest and smallest {'change' if settings.reference else 'power'} were noted."
