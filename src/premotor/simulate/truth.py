"""What was planted, as rows like those of a measures table."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from premotor.simulate import presses, signals, waves
from premotor.simulate.anatomy import COUPLED, Anatomy, Source
from premotor.simulate.layout import EEG, SCREEN_LAG, SIDES, PressRun, SimulatedRun
from premotor.simulate.people import Traits

COLUMNS = ("participant_id", "session", "condition", "site", "band", "window", "measure", "value", "unit")
MEASURES = {
    "peak_amplitude": "The CNV at the cue, against the average reference.",
    "source_erd_percent": "The change in a source's power.",
    "erd_percent": "The change that this gives at an electrode, against the average reference, among all else "
    "that is in the band (mu 8-13 Hz, beta 15-29 Hz).",
    "coherency": "Of the sources under the two electrodes; the second lags by a quarter of a cycle.",
    "loading": "A network's level.",
    "coverage": "The share of the resting run that a microstate takes.",
    "microstate_map": "The map of the microstate that `condition` names, with a global field power of 1.",
    "blink_amplitude": "The height of each blink, against the average reference.",
    "bad_channel": "1 for the electrode that records noise alone.",
    "x": "A source's place in MNI space.",
    "y": "A source's place in MNI space.",
    "z": "A source's place in MNI space.",
}
STROKE_MEASURES = {
    "mean_amplitude": "Against the average reference. In the window `late`, the last 0.2 s before a press of the hand "
    "that `condition` names; `lateralised` is opposite minus same side, over both hands. In the window `after`, from "
    "0.05 to 0.15 s after a press, what a wrong answer adds.",
    "treatment_effect": "The part of the paretic hand's `mean_amplitude` that is due to the treatment.",
    "peak_latency": "Of the response to a cue, from the screen.",
    "screen_lag": "From a cue's marker to the screen.",
    "response_time": "From the screen to the press: the mean around which single trials are drawn.",
} | {
    name: MEASURES[name]
    for name in ("source_erd_percent", "erd_percent", "loading", "blink_amplitude", "bad_channel", "x", "y", "z")
}
SCALP_BANDS = {"mu": (8.0, 13.0), "beta": (15.0, 29.0)}
Rows = Iterator[dict[str, Any]]


def anatomy_rows(anatomy: Anatomy, design: str) -> Rows:
    microstates = anatomy.microstates if design == "steps" else {}
    sources: dict[str, Source] = {"cnv": anatomy.cnv, **microstates}
    sources |= {f"motor_{side}": source for side, source in anatomy.motor.items()}
    if design == "stroke":
        sources |= {"visual_response": anatomy.visual_response, "error_response": anatomy.error_response}
    else:
        sources |= {f"under_{name}": source for name, source in zip(COUPLED, anatomy.coupled, strict=True)}
    sources |= {f"{name}_{n}": node for name, nodes in anatomy.networks.items() for n, node in enumerate(nodes, 1)}
    for name, source in sources.items():
        yield from (_row(axis, value, "mm", site=name) for axis, value in zip("xyz", source.mni, strict=True))
    for name, state in microstates.items():
        for channel, value in zip(EEG, state.centred, strict=True):
            yield _row("microstate_map", value, None, condition=name, site=channel)


def session_rows(runs: list[SimulatedRun], anatomy: Anatomy, traits: Traits) -> Rows:
    yield _row("blink_amplitude", runs[0].settings.blink_uv, "µV", site="Fp1")
    if traits.bad_channel:
        yield _row("bad_channel", 1, None, site=traits.bad_channel)
    for name, level in traits.network_db.items():
        yield _row("loading", level, "dB", site=name, band=signals.NETWORK_RHYTHMS[name][0])
    for run in runs:
        if isinstance(run, PressRun):
            yield from _press_rows(run, anatomy, traits)
            yield from (row for row in _erd_rows(run, anatomy, traits) if row["window"] == "move")
        elif run.task == "step":
            yield _row("peak_amplitude", traits.cnv_uv, "µV", site="Cz")
            yield _row("coherency", traits.coupling, None, site="-".join(COUPLED), band="theta", window="move")
            yield from _erd_rows(run, anatomy, traits)
        elif run.task == "rest":
            labels = signals.microstate_labels(run)
            for number, name in enumerate(anatomy.microstates):
                yield _row("coverage", np.mean(labels == number), None, condition="rest", site=name)


def _press_rows(run: PressRun, anatomy: Anatomy, traits: Traits) -> Rows:
    """Hands and electrodes are the physical ones, whatever the lesion's side."""
    c3_minus_c4 = {}
    for hand in SIDES:
        scalp = presses.preparation(anatomy, traits, hand)
        c3_minus_c4[hand] = scalp[EEG.index("C3")] - scalp[EEG.index("C4")]
        yield _row(
            "mean_amplitude", scalp[EEG.index("Cz")] - scalp.mean(), "µV", condition=hand, site="Cz", window="late"
        )
        yield _row("response_time", run.mean_response_times[hand], "s", condition=hand)
    lateralised = (c3_minus_c4["right"] - c3_minus_c4["left"]) / 2
    yield _row("mean_amplitude", lateralised, "µV", condition="lateralised", site="C3-C4", window="late")
    yield _row("mean_amplitude", presses.ERROR_UV, "µV", condition="error", site="Fz", window="after")
    yield _row("treatment_effect", traits.treatment_uv, "µV", site="Cz", window="late")
    yield _row("peak_latency", presses.VISUAL_LATENCY, "s", site="Oz")
    yield _row("screen_lag", SCREEN_LAG, "s")


def _erd_rows(run: SimulatedRun, anatomy: Anatomy, traits: Traits) -> Rows:
    settings = run.settings
    for band, (low, high) in SCALP_BANDS.items():
        rhythms = [rhythm for rhythm in signals.rhythms(anatomy, traits, run.task) if rhythm.band == band]
        powers = np.array([rhythm.source.centred**2 for rhythm in rhythms])
        background = ((anatomy.background - anatomy.background.mean(axis=0)) ** 2).sum(axis=1)
        total = powers.sum(axis=0) + signals.SENSOR_NOISE_UV**2 * (high - low) / (settings.sfreq / 2)
        total += settings.background_uv**2 * background * waves.pink_share((low, high), settings.sfreq)
        for side in SIDES:
            for window, changes in {"move": [r.erd for r in rhythms], "rebound": [r.rebound for r in rhythms]}.items():
                place = {"condition": side, "band": band, "window": window}
                for rhythm, change in zip(rhythms, changes, strict=True):
                    if change:
                        yield _row("source_erd_percent", change[side], "%", site=rhythm.name, **place)
                on_scalp = np.array([change.get(side, 0.0) for change in changes]) @ powers / total
                yield from (_row("erd_percent", on_scalp[EEG.index(s)], "%", site=s, **place) for s in ("C3", "C4"))


def _row(measure: str, value: Any, unit: str | None, **place: str) -> dict[str, Any]:
    return {"measure": measure, "value": value, "unit": unit, **place}
