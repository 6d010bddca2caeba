"""A run's signal, in microvolts: the planted sources, and the artefacts on top."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from premotor.io.arrays import Array, seeded
from premotor.simulate import presses, waves
from premotor.simulate.anatomy import MICROSTATES, Anatomy, Source
from premotor.simulate.layout import EEG, MAINS, MOVEMENT, PressRun, SimulatedRun
from premotor.simulate.people import Traits

# Where each rhythm's power lies, in Hz: inside the usual band of that name.
RHYTHMS = {"theta": (5.0, 7.0), "mu": (9.0, 12.0), "beta": (17.0, 26.0)}
# RMS at a source's strongest electrode, in µV.
MOTOR_UV = {"mu": 5.0, "beta": 3.5}
# What a lesion leaves of its hemisphere's ERD.
LESIONED_SHARE = 0.5
COUPLED_UV = 5.0
NETWORK_RHYTHMS = {"visual": ("mu", 5.0), "cingulate": ("theta", 5.0), "temporal": ("beta", 5.0)}
EYES_CLOSED_DB = 6.0
MICROSTATE_GFP_UV = 15.0
MICROSTATE_SECONDS = (0.08, 0.14)
SENSOR_NOISE_UV = 0.5
BAD_CHANNEL_UV = 60.0
EMG_REST_UV, EMG_BURST_UV = 3.0, 100.0
BLINK_WIDTH = 0.06

# The knots of `waves.pulses`, in seconds from the cue.
CNV_SHAPE = (-1.5, 0.0, 0.0, 1.0)
MOVEMENT_SHAPE = (-0.25, 0.25, MOVEMENT + 0.1, MOVEMENT + 0.4)
REBOUND_SHAPE = (MOVEMENT + 0.1, MOVEMENT + 0.4, MOVEMENT + 1.6, MOVEMENT + 2.0)
# From the response.
BURST_SHAPE = (0.0, 0.02, 2.8, 3.1)


@dataclass(frozen=True)
class Rhythm:
    """A source, scaled to its RMS between movements, with its change of power in percent for each moving side."""

    name: str
    band: str
    source: Source
    erd: dict[str, float]
    rebound: dict[str, float]


def rhythms(anatomy: Anatomy, traits: Traits, task: str) -> Iterator[Rhythm]:
    for hemisphere, source in anatomy.motor.items():
        health = LESIONED_SHARE if hemisphere == traits.lesion else 1.0
        shares = {side: health * (0.5 if side == hemisphere else 1.0) for side in anatomy.motor}
        erd = {side: share * traits.erd_percent for side, share in shares.items()}
        rebound = {side: share * traits.rebound_percent for side, share in shares.items() if task != "press"}
        for band, size in MOTOR_UV.items():
            yield Rhythm(f"motor_{hemisphere}", band, source.scaled(size), erd, rebound if band == "beta" else {})
    for name, nodes in anatomy.networks.items():
        band, size = NETWORK_RHYTHMS[name]
        level = traits.network_db[name] + EYES_CLOSED_DB * (name == "visual" and task == "closed")
        for number, source in enumerate(nodes, 1):
            yield Rhythm(f"{name}_{number}", band, source.scaled(size * 10 ** (level / 20)), {}, {})


def microstate_labels(run: SimulatedRun) -> Array:
    durations = seeded(run.seed, run.participant, "microstates").uniform(*MICROSTATE_SECONDS, len(MICROSTATES))
    return waves.state_sequence(run.rng("microstates"), run.times, durations)


def eeg(run: SimulatedRun, anatomy: Anatomy, traits: Traits) -> Array:
    """Channels × samples. Each part has its own generator, so that switching one off leaves the rest as it was."""
    times, settings = run.times, run.settings
    background = waves.pink_noise(run.rng("background"), times, anatomy.background.shape[1])
    data = settings.background_uv * anatomy.background @ background
    if isinstance(run, PressRun):
        data += presses.potentials(run, anatomy, traits)
    else:
        data += np.outer(anatomy.cnv.pattern, traits.cnv_uv * waves.pulses(times, run.cues, CNV_SHAPE))
    for rhythm in rhythms(anatomy, traits, run.task):
        data += np.outer(rhythm.source.pattern, _modulated(run, rhythm))
    if not isinstance(run, PressRun):
        data += COUPLED_UV * np.array([source.pattern for source in anatomy.coupled]).T @ _coupled_pair(run, traits)
    if run.task == "rest":
        maps = np.array([state.pattern for state in anatomy.microstates.values()])
        carrier = np.sqrt(2) * np.cos(np.angle(waves.rhythm(run.rng("carrier"), times, RHYTHMS["mu"])))
        data += MICROSTATE_GFP_UV * maps[microstate_labels(run)].T * carrier
    data += settings.blink_uv * np.outer(anatomy.blink, waves.bumps(times, run.blinks, BLINK_WIDTH))
    sensors = run.rng("sensors")
    data += settings.line_noise_uv * np.outer(sensors.uniform(0.5, 1.5, len(EEG)), np.sin(2 * np.pi * MAINS * times))
    data += SENSOR_NOISE_UV * sensors.normal(size=data.shape)
    if traits.bad_channel:
        data[EEG.index(traits.bad_channel)] = BAD_CHANNEL_UV * sensors.normal(size=len(times))
    return data


def emg(run: SimulatedRun) -> Array:
    times = run.times
    size = EMG_REST_UV + EMG_BURST_UV * waves.pulses(times, run.cues + run.response_times, BURST_SHAPE)
    return size * waves.rhythm(run.rng("emg"), times, (20.0, 0.48 * run.settings.sfreq)).real


def _modulated(run: SimulatedRun, rhythm: Rhythm) -> Array:
    times = run.times
    power = np.ones(len(times))
    erd_shape = presses.ERD_SHAPE if isinstance(run, PressRun) else MOVEMENT_SHAPE
    for changes, shape in [(rhythm.erd, erd_shape), (rhythm.rebound, REBOUND_SHAPE)]:
        for side, percent in changes.items():
            power += waves.pulses(times, run.movements(side), shape, percent / 100)
    return np.sqrt(power) * waves.rhythm(run.rng(f"{rhythm.name} {rhythm.band}"), times, RHYTHMS[rhythm.band]).real


def _coupled_pair(run: SimulatedRun, traits: Traits) -> Array:
    """During movement, the second source follows the first by a quarter of a cycle. Their power never changes."""
    rng, times = run.rng("coupling"), run.times
    leader, own = (waves.rhythm(rng, times, RHYTHMS["theta"]) for _ in range(2))
    coupling = waves.pulses(times, run.cues, MOVEMENT_SHAPE, traits.coupling)
    return np.array([leader.real, coupling * leader.imag + np.sqrt(1 - coupling**2) * own.real])
