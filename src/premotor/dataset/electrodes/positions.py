"""Electrode positions, in metres, in MNE's head frame: x to the right, y to the nose, z up."""

from collections import Counter
from functools import cache
from pathlib import Path

import mne
import numpy as np

from premotor.core.channels import is_numbered_cap, match_channels
from premotor.core.errors import PremotorError, listing, unknown
from premotor.core.findings import Findings
from premotor.dataset.bids.recording import Recording
from premotor.dataset.bids.renaming import renamed_places
from premotor.dataset.bids.sidecars import read_sidecar
from premotor.dataset.electrodes.alignment import (
    FEWEST_TO_ALIGN,
    WORST_ELECTRODE,
    WORST_FIT,
    Positions,
    aligned,
    misses_of,
    typical,
)
from premotor.dataset.electrodes.caps import likely_montage
from premotor.dataset.electrodes.head_shape import fit_sphere
from premotor.dataset.electrodes.stray_positions import find_strays, stray_text
from premotor.io.arrays import Array
from premotor.io.tables import MOST_INPUT_BYTES, column_numbers, read_table

TEMPLATE = "colin27_1005"

_NOSE_ALONG_X = ("ctf", "eeglab", "eeglab-hj", "4dbti", "kityokogawa")
# MNE lists these caps by their 10-20 names, in the order of BioSemi's own A1 to B32.
_LISTED_IN_BANK_ORDER = ("biosemi16", "biosemi32", "biosemi64")
# A file in which this share of the points has one height is a flat drawing of the cap, and no head.
_FLAT = 0.9
_QUARTER_TURN = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
_MIRROR = np.array([-1, 1, 1])


def find_positions(
    root: Path,
    recording: Recording,
    names: list[str],
    montage: str | None,
    notes: list[str] | None = None,
    *,
    found: Findings | None = None,
) -> tuple[Positions, str]:
    """The positions that are known, and their source: `montage`, `digitised` or `template`.

    Stray positions are a fault in `found`, or without it one of the `notes`.
    """
    notes = [] if notes is None else notes
    if montage:
        return cap_positions(montage, names), "montage"
    template = {} if is_numbered_cap(names) else montage_positions(TEMPLATE, names)
    measured = _read_electrodes(root / recording.electrodes, names, recording.renames) if recording.electrodes else {}
    if len({tuple(point) for point in measured.values()}) >= FEWEST_TO_ALIGN:
        path = root / str(recording.electrodes)
        if len(measured.keys() & template.keys()) >= FEWEST_TO_ALIGN:
            placed, strays = _by_names(path, measured, template)
        else:
            system = read_sidecar(root / recording.coordsystem) if recording.coordsystem else {}
            axes = str(system.get("eegcoordinatesystem", "")).strip().lower()
            placed, strays = _by_shape(path, measured, names, axes, notes)
        positions = template | placed
        if strays and found:
            found.fault("stray_positions", stray_text(strays, positions), len(strays))
        elif strays:
            notes.append(stray_text(strays, positions))
        return positions, "digitised"
    if not template:
        cap = likely_montage(names)
        cure = f"If the cap is {cap}, set  cleaning: {{montage: {cap}}}." if cap else "Set cleaning.montage."
        notes.append(f"The electrodes' positions are unknown, so there are no maps and no channel is rebuilt. {cure}")
    return template, "template"


def montage_positions(montage: str, names: list[str]) -> Positions:
    everywhere = _standard_cap(montage)
    if montage in _LISTED_IN_BANK_ORDER and is_numbered_cap(names):
        everywhere = {f"{'AB'[index // 32]}{index % 32 + 1}": point for index, point in enumerate(everywhere.values())}
    return {name: everywhere[match].copy() for name, match in match_channels(names, everywhere).items()}


def eeg_info(names: list[str], sfreq: float, positions: Positions) -> mne.Info:
    info = mne.create_info(names, sfreq, "eeg")
    if placed := {name: np.asarray(positions[name]) for name in names if name in positions}:
        info.set_montage(mne.channels.make_dig_montage(placed, coord_frame="head"), on_missing="ignore")
    return info


def template_sphere() -> tuple[Array, float]:
    names = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2"
    return fit_sphere(np.array(list(montage_positions(TEMPLATE, names.split()).values())))


@cache
def _standard_cap(montage: str) -> Positions:
    if montage not in (known := mne.channels.get_builtin_montages()):
        raise PremotorError(f"cleaning.montage: {unknown('montage', montage, known)}")
    cap = mne.channels.make_standard_montage(montage)
    cap.apply_trans(mne.channels.compute_native_head_t(cap))
    return dict(cap.get_positions()["ch_pos"])


def cap_positions(montage: str, names: list[str]) -> Positions:
    """A few names in common, such as C1 to C6, do not make a montage the right one."""
    positions = montage_positions(montage, names)
    numbered = is_numbered_cap(_standard_cap(montage))
    alike = numbered == is_numbered_cap(names) or montage in _LISTED_IN_BANK_ORDER
    if not alike or len(positions) <= len(names) / 2:
        hint = f' Did you mean "{cap}"?' if (cap := likely_montage(names)) else ""
        raise PremotorError(f"cleaning.montage: {montage} is not the cap with the channels {listing(names)}.{hint}")
    return positions


def _read_electrodes(path: Path, names: list[str], renames: dict[str, str]) -> Positions:
    rows = read_table(path, ["name", "x", "y"], MOST_INPUT_BYTES).rows
    axes = [column_numbers(path, axis, [row.get(axis, "") for row in rows]) for axis in "xyz"]
    places = renamed_places([row["name"] for row in rows], renames)
    points = {name: point for name, *point in zip(places, *axes, strict=True) if None not in point and any(point)}
    pairs = match_channels(names, points)
    found = {name: np.array(points[pairs[name]]) for name in names if name in pairs}
    heights = Counter(point[2] for point in found.values())
    return {} if max(heights.values(), default=0) >= _FLAT * len(found) else found


def _by_names(path: Path, measured: Positions, template: Positions) -> tuple[Positions, dict[str, str]]:
    """Declared units and axes are often wrong, so the template sets size and direction. Also gives the strays."""
    strays = find_strays(measured, template, names_bind=True)
    sound = _without(measured, strays)
    for points in (measured, sound):
        _refuse_a_mirror_image(path, points, template)
    # Strays count too: any cap can be made to fit by leaving out enough of it.
    if typical(misses_of(aligned(measured, template, by=sound), template)) > WORST_FIT:
        raise PremotorError(
            f"{path}: the positions do not fit the electrodes' names. "
            f"To use template positions, set  cleaning: {{montage: {TEMPLATE}}}."
        )
    return aligned(sound, template), strays


def _by_shape(
    path: Path, measured: Positions, names: list[str], axes: str, notes: list[str]
) -> tuple[Positions, dict[str, str]]:
    """Without 10-05 names, the fitted sphere sets the size, and the maker's own layout checks the direction."""
    cap = likely_montage(names)
    layout = montage_positions(cap, list(measured)) if cap else {}
    strays = find_strays(measured, layout, names_bind=False)
    sound = _without(measured, strays)
    if len(sound) < FEWEST_TO_ALIGN:
        return {}, strays
    points = np.array(list(sound.values()))
    centre, radius = fit_sphere(points)
    head_centre, head_radius = template_sphere()
    points = (points - centre) * head_radius / radius
    turns = [points @ np.linalg.matrix_power(_QUARTER_TURN, count) + head_centre for count in range(4)]
    candidates = [dict(zip(sound, turned, strict=True)) for turned in turns]
    declared = candidates[axes in _NOSE_ALONG_X]
    if len(layout.keys() & sound.keys()) < FEWEST_TO_ALIGN:
        if not axes or axes == "other":
            notes.append("electrodes.tsv has no known axes. x is taken to point right and y to the nose.")
        return declared, strays
    _refuse_a_mirror_image(path, sound, layout)
    placed = aligned(sound, layout)
    misses = misses_of(placed, layout)
    if max(misses.values()) <= WORST_ELECTRODE:
        return layout | placed, strays
    notes.append(
        f"electrodes.tsv does not agree with the usual {cap} cap, above all at {max(misses, key=misses.__getitem__)}. "
        f"Its positions are used. If they are wrong, set  cleaning: {{montage: {cap}}}."
    )
    best = min(candidates, key=lambda candidate: typical(misses_of(candidate, layout)))
    return best if typical(misses_of(best, layout)) < WORST_ELECTRODE else declared, strays


def _without(measured: Positions, strays: dict[str, str]) -> Positions:
    return {name: point for name, point in measured.items() if name not in strays}


def _refuse_a_mirror_image(path: Path, measured: Positions, template: Positions) -> None:
    if len(measured.keys() & template.keys()) < FEWEST_TO_ALIGN:
        return
    mirrored = {name: point * _MIRROR for name, point in measured.items()}
    as_it_is, in_mirror = (typical(misses_of(aligned(points, template), template)) for points in (measured, mirrored))
    if in_mirror < min(as_it_is / 2, WORST_FIT):
        raise PremotorError(
            f"{path}: left and right are swapped, as the positions fit the electrodes' names only in a mirror. "
            "Mend the file, or name a template with cleaning.montage."
        )
