"""What the simulated studies share: a cap, its background, and the checks of their results."""

from dataclasses import dataclass
from functools import cache
from importlib import import_module

import mne
import numpy as np

from premotor.cli.presets.fitting import fit_preset
from premotor.cli.proposal.survey import survey_dataset
from premotor.config.yaml_file import parse_yaml
from premotor.head.geometry import CENTRE, from_mni
from premotor.io.arrays import seeded
from premotor.io.tables import write_table
from premotor.simulate.waves import bumps, pink_noise, pulses, rhythm
from support.bids import write_recording
from support.running import read_tsv

CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
FOOT_AREA = (0, -20, 62)
BACKGROUND_UV, SENSOR_UV, BLINK_UV = 5.0, 1.0, 90.0


@cache
def _template():
    return mne.channels.make_standard_montage("fsaverage_1005").get_positions()["ch_pos"]


class Lab:
    """A `sketch` has the design with next to no signal, which is enough to plan its jobs."""

    def __init__(self, root, seed, sketch=False):
        self.root, self.sketch, self.rng = root, sketch, seeded(seed, root.parent.name)
        self.use(CAP)

    def use(self, channels, sfreq=128.0, blinks=True):
        self.channels, self.sfreq, self.blinks = channels, sfreq, blinks
        self.electrodes = np.array([_template()[name] for name in channels])
        self.head = None

    def use_head(self):
        """For source estimates: the three-layer head in place of a uniform medium."""
        if not self.sketch:
            self.head = _head()
            self.gain = self.head.lead_field(np.array([self.head.electrodes[name] for name in self.channels]))

    def participants(self, count):
        for number in range(1, count + 1):
            places = self.rng.normal(size=(len(self.channels), 3))
            places[:, 2] = np.abs(places[:, 2])
            places = 55 * places / np.linalg.norm(places, axis=1, keepdims=True) + (0, -18, 10)
            mixing = np.column_stack([self.pattern(place, self.rng.normal(size=3)) for place in places])
            self.mixing = mixing / np.sqrt((mixing**2).sum(axis=1).mean())
            yield f"sub-{number:02}"

    def pattern(self, mni, direction=None):
        """A dipole's field, radial by default, which is 1 at its strongest electrode."""
        place = from_mni(np.array(mni, dtype=float))
        direction = place - CENTRE if direction is None else direction
        if self.head:
            field = self.gain[:, self.head.nearest_voxel(mni)] @ direction
        else:
            offsets = self.electrodes - place
            field = offsets @ direction / np.linalg.norm(offsets, axis=1) ** 3
        return field / np.abs(field).max()

    def run(self, labels, spacing, first=4.0, last=None):
        """A recording with a cue for each label, `spacing` apart and up to half a second more."""
        cues = (first + np.cumsum(spacing + self.rng.uniform(0, 0.5, len(labels))) - spacing).round(2)
        return Run(self, cues[-1] + (last or spacing), cues, labels)

    def rest(self, seconds):
        return Run(self, seconds, [], [])

    def shuffled(self, labels, repeats):
        return self.rng.permutation(labels * repeats)

    def table(self, path, rows):
        write_table(self.root / path, rows)


class Run:
    def __init__(self, lab, seconds, cues, labels):
        self.lab, self.cues, self.labels = lab, np.array(cues), np.array(labels, dtype=str)
        self.times = np.arange(np.ceil(seconds) * lab.sfreq) / lab.sfreq
        self.events = [{"onset": cue, "trial_type": label} for cue, label in zip(cues, labels, strict=True)]
        self.eeg = np.zeros((len(lab.channels), len(self.times)))

    def cued(self, label):
        return self.cues[self.labels == label]

    def during(self, cues, start, end):
        return pulses(self.times, cues, (start - 0.1, start, end, end + 0.1))

    def oscillation(self, band):
        """An analytic signal, whose real part has a variance of 1."""
        return rhythm(self.lab.rng, self.times, band)

    def add(self, mni, wave, direction=None):
        self.eeg += np.outer(self.lab.pattern(mni, direction), np.real(wave))

    def write(self, name):
        lab, rng = self.lab, self.lab.rng
        if not lab.sketch:
            self.eeg += BACKGROUND_UV * lab.mixing @ pink_noise(rng, self.times, len(lab.channels))
        self.eeg += SENSOR_UV * rng.standard_normal(self.eeg.shape, dtype=np.float32)
        if lab.blinks and not lab.sketch:
            eyes = np.exp(-np.linalg.norm(lab.electrodes - (0, 0.09, -0.03), axis=1) / 0.035)
            moments = rng.uniform(0, self.times[-1], int(self.times[-1] / 8))
            self.eeg += np.outer(BLINK_UV * eyes / eyes.max(), bumps(self.times, moments, 0.08))
        return write_recording(lab.root, name, self.eeg, self.events, lab.channels, lab.sfreq)


@cache
def _head():
    from premotor.head.build import VERTICES, build_head, template_layers
    from premotor.head.settings import TemplateSettings

    return build_head(TemplateSettings(), template_layers(VERTICES))


def simulate(preset, folder, seed=0, sketch=False):
    """Write the preset's study, and return its module and the config that `premotor init --preset` gives."""
    study, root = import_module(f"support.papers.{preset}"), folder / preset / "bids"
    root.mkdir(parents=True)
    study.write(Lab(root, seed, sketch))
    draft, unnamed = fit_preset(preset, survey_dataset(root), getattr(study, "NAMES", []))
    assert not unnamed, unnamed
    (root.parent / "config.yaml").write_text(draft.text, encoding="utf-8")
    return study, parse_yaml(draft.text, root.parent / "config.yaml")


@dataclass(frozen=True)
class Effect:
    planted: str
    figure: str
    found: bool


def one_row(results, name, **where):
    table = read_tsv(results / f"statistics/{name}.tsv")
    for column, label in where.items():
        table = table[table[column] == label]
    assert len(table) == 1, f"{name} has {len(table)} rows with {where}"
    return table.iloc[0]


def significant(planted, row, sign=None):
    """Found: the adjusted p is below 0.05, and the estimate has the planted sign."""
    p = row["p"] if np.isnan(row["p_adjusted"]) else row["p_adjusted"]
    figure = f"p = {p:.2g}" if sign is None else f"{row['estimate']:.3g}, p = {p:.2g}"
    return Effect(planted, figure, bool(p < 0.05 and (sign is None or np.sign(row["estimate"]) == sign)))
