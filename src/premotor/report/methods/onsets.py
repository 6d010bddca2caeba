"""The methods text on each detector of movement."""

from collections import Counter
from collections.abc import Iterator

from premotor.onsets.definitions.settings import OnsetSettings
from premotor.prose.facts import Facts, Reference
from premotor.prose.filters import both_ways
from premotor.prose.words import counted, number, percent, span
from premotor.report.methods.conditions import selected_by
from premotor.report.summary.job_settings import Section
from premotor.report.summary.results import Results

SOSNOWSKA = Reference(
    "Sosnowska et al., 2021",
    "Sosnowska A, Gollee H, Vučković A (2021). MRCP as a biomarker of motor action with varying degree of central "
    "and peripheral contribution as defined by ultrasound imaging. Journal of Neurophysiology.",
)


def describe(results: Results, section: Section, facts: Facts) -> Iterator[str]:
    settings = results.config.onsets[section.name]
    yield f'The detector "{section.name}" searched {_activity(settings, facts)}.'
    if settings.channel and (stimulation := results.config.cleaning.stimulation):
        yield f"The signal from {span(settings.blank or stimulation.window)} around each stimulation pulse was skipped."
    yield f"Rest was {_rest(settings)}."
    yield _rule(settings, facts)
    if settings.cues:
        yield (
            f"A cue ({selected_by(settings.cues)}) was answered by the first contraction, or else twitch, that began "
            f"from {span(settings.within)} after it."
        )
    rows = results.main_table(section).rows
    classes = Counter(row["class"] for row in rows)
    yield f"Of {counted(len(rows), 'movement')}, {classes['contraction']:,} were contractions and the rest twitches."
    if overruled := sum(row["overruled"] == "true" for row in rows):
        yield f"The authors changed or added {overruled} of them."


def _activity(settings: OnsetSettings, facts: Facts) -> str:
    if video := settings.video:
        facts.uses("opencv-python-headless")
        return (
            f"B-mode ultrasound video, in which up to {video.features} features were followed by Kanade–Lucas–Tomasi "
            f"tracking; activity was the mean size of the shift, per frame, of "
            f"{video.probes[0]} × {video.probes[1]} probes"
        )
    smoothed = f"smoothed over {number(1000 * settings.smooth)} ms"
    if settings.signal == "force":
        drift = f"freed of changes that lasted over {number(settings.drift)} s, " if settings.drift else ""
        return (
            f"the force in {settings.channel}, {drift}low-passed at {number(settings.lowpass)} Hz by "
            f"{both_ways(settings.butterworth)}, and {smoothed}"
        )
    notch = "notched at the mains frequency where that dominated, " if settings.line_noise == "auto" else ""
    notch = f"notched at {number(settings.line_noise)} Hz, " if isinstance(settings.line_noise, float) else notch
    rectified = "rectified" if settings.method == "sosnowska" else "turned into the root of its Teager–Kaiser energy"
    return (
        f"the EMG in {settings.channel}, filtered by a causal Butterworth filter of order {settings.butterworth} "
        f"({span(settings.band, 'Hz')}; a high-pass alone where the rate did not hold the upper edge), {notch}"
        f"{rectified} and {smoothed}"
    )


def _rest(settings: OnsetSettings) -> str:
    if not (rest := settings.rest):
        return "the quiet part of each recording"
    if rest.span:
        return f"{span(rest.span)} of each recording"
    return f"{span(rest.around_cues)} around each cue" if rest.around_cues else f'the task "{rest.task}"'


def _rule(settings: OnsetSettings, facts: Facts) -> str:
    deviations, share = number(settings.deviations), percent(settings.share)
    if settings.method == "sosnowska":
        threshold = f"The threshold was the resting mean plus {deviations} SD {facts.cite(SOSNOWSKA)}."
        if settings.video:
            return (
                f"{threshold} A peak was above it in {share} of {settings.peak_frames} frames. A contraction had one "
                f"after the cue and one after the cue's end; a lone peak, or one of {percent(settings.twitch_share)}, "
                "was a twitch."
            )
        return (
            f"{threshold} A contraction stayed above it for {number(settings.contraction)} s, and a twitch for {share} "
            f"of {number(settings.twitch)} s."
        )
    contraction = "left the tissue displaced" if settings.video else f"lasted {number(settings.contraction)} s"
    foot = " The onset was the foot of a line or parabola fitted to the rise." * (settings.signal == "force")
    return (
        f"A movement was found where the level that {share} of the surrounding {number(settings.twitch)} s or "
        f"{number(settings.sustained)} s reached rose {number(settings.margin)} times as far above rest as rest's own "
        f"usual peaks. Its edges were where activity passed the resting median plus {deviations} robust SD, or half "
        f"its height if that was lower, with pauses under {number(settings.gap)} s bridged.{foot} It was a contraction "
        f"if it {contraction}, and otherwise a twitch."
    )
