"""Finding the maps: each participant's, and from those the group's."""

from typing import Any

import numpy as np

from premotor.analyses._shared.clustering import centred, cross_validation, explained_variance, sign_free_kmeans, unit
from premotor.analyses._shared.stage_settings import StageJob
from premotor.analyses.microstates.fields import read_fields
from premotor.analyses.microstates.measures import gfp_peaks
from premotor.analyses.microstates.naming import name_classes
from premotor.analyses.microstates.settings import Microstates, too_many_classes
from premotor.core.errors import PremotorError, listing
from premotor.core.findings import Findings
from premotor.epochs.reading.trials import Trials
from premotor.io.arrays import Array, NamedArray, read_arrays, seeded, write_arrays


def fit_participant(job: StageJob[Microstates]) -> None:
    settings = job.settings.analysis
    sessions = [trials for trials in Trials.each(job) if trials.rows]
    arrays = {}
    if sessions:
        channels = _shared([trials.channels for trials in sessions])
        fields = (one for trials in sessions for one in read_fields(trials, channels, settings).values())
        peaks = np.concatenate([gfp_peaks(one) for one in fields])
        peaks = peaks[np.linspace(0, len(peaks) - 1, min(len(peaks), settings.max_peaks)).round().astype(int)]
        places = dict(zip(sessions[0].channels, sessions[0].positions, strict=True))
        arrays["peaks"] = _on_channels(peaks.astype(np.float32), channels, [places[name] for name in channels])
        if len(peaks) >= settings.peaks_per_class * settings.sizes[-1] and len(channels) > settings.sizes[-1] + 1:
            for k in settings.sizes:
                maps = sign_free_kmeans(peaks, k, settings.restarts, seeded(job.settings.seed, job.participant, k))
                arrays[f"k{k}"] = _on_channels(maps, channels)
    write_arrays(job.outputs["own"], job.participant, job.session, arrays)


def fit_group(job: StageJob[Microstates]) -> None:
    settings = job.settings.analysis
    findings = Findings()
    everyone = {found.participant: found.array for found in read_arrays(job.inputs["own"], "peaks")}
    own = {k: read_arrays(job.inputs["own"], f"k{k}") for k in settings.sizes}
    fitted = [found.participant for found in own[settings.sizes[0]]]
    channels = _shared([array.axes["channel"] for array in everyone.values()]) if everyone else []
    if everyone and len(channels) <= settings.sizes[-1] + 1:
        raise PremotorError(
            f"Only the channels that everyone has can be used. {too_many_classes(settings.sizes[-1], len(channels))}"
        )
    if not fitted:
        raise PremotorError(
            f"No participant has the {settings.peaks_per_class * settings.sizes[-1]} peaks of global field power "
            "that are needed. See exclusions.tsv for lost trials, or ask for fewer classes."
        )
    if short := [name for name in everyone if name not in fitted]:
        findings.note(f"Too few peaks to take part in the group's maps, which are still fitted to: {listing(short)}.")
    if lost := sorted({name for array in everyone.values() for name in array.axes["channel"]} - set(channels)):
        findings.note(f"Not everyone has these channels, so the maps are without them: {listing(lost)}.")

    peaks = [centred(everyone[name].take("channel", channels).values.astype(float)) for name in fitted]
    fits, variances = {}, {}
    for k, found in own.items():
        # Each participant gives k maps of one size, and so weighs the same.
        pooled = unit(np.concatenate([one.array.take("channel", channels).values for one in found]))
        fits[k] = sign_free_kmeans(pooled, k, settings.restarts, seeded(job.settings.seed, "group", k))
        variances[k] = np.mean([explained_variance(one, fits[k]) for one in peaks], axis=0)
    criteria = {k: cross_validation(shares.sum(), k, len(channels) - 1) for k, shares in variances.items()}
    chosen = min(criteria, key=criteria.__getitem__) if settings.k == "auto" else settings.k
    for k, criterion in criteria.items():
        findings.add_row("criterion", k=k, variance=variances[k].sum(), criterion=criterion, chosen=k == chosen)
    if settings.k == "auto" and chosen == settings.sizes[-1]:
        findings.note("The criterion is lowest at the most classes tried. Add larger `candidates`, or give k.")

    positions = everyone[fitted[0]].take("channel", channels).positions["channel"]
    classes = name_classes(fits[chosen], variances[chosen], np.array(positions))
    maps = np.array([one.sign * fits[chosen][one.index] for one in classes]) * np.sqrt(len(channels))
    for one, values in zip(classes, maps, strict=True):
        variance = variances[chosen][one.index]
        findings.add_row("classes", site=one.name, variance=variance, likeness=one.likeness, n=len(fitted))
        for channel, value in zip(channels, values, strict=True):
            findings.add_row("maps", site=one.name, channel=channel, value=value)
    array = NamedArray(
        maps, {"site": [one.name for one in classes], "channel": channels}, "GFP", {"channel": positions}
    )
    write_arrays(job.outputs["classes"], job.participant, job.session, {"maps": array})
    findings.write(job.outputs["findings"])


def _shared(caps: list[list[str]]) -> list[str]:
    """Sorted by name, so that the order of channels in the files changes nothing."""
    return sorted(set.intersection(*map(set, caps)))


def _on_channels(maps: Array, channels: list[str], positions: list[list[float]] | None = None) -> NamedArray:
    axes: dict[str, list[Any]] = {"map": list(range(len(maps))), "channel": channels}
    return NamedArray(maps, axes, "", {"channel": positions} if positions else {})
