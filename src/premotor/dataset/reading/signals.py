"""Opening a recording's signal, with the names and types that its sidecars give."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import mne
import numpy as np

from premotor.core.channels import find_channel, match_channels, standard_names, type_by_name
from premotor.core.errors import PremotorError, listing
from premotor.core.findings import Findings
from premotor.dataset.bids.headers import Header, read_header
from premotor.dataset.bids.recording import Recording, recording_name
from premotor.dataset.bids.renaming import clashes, renamed, type_after
from premotor.dataset.bids.sidecars import Channel, Sidecars, about_repeats, listed_channels, numbered_copies
from premotor.dataset.reading.identity import identity_in, without_quotations
from premotor.dataset.reading.mismatches import sidecar_mismatches
from premotor.dataset.reading.scrubbing import forget
from premotor.dataset.reading.trial_files import read_trials, trials_header
from premotor.dataset.reading.units import mend_units, volts

_KINDS = ("eeg", "eog", "emg", "ecg", "stim")


@contextmanager
def blaming(recording: Recording) -> Iterator[None]:
    """Add to an error the line that leaves this recording out."""
    try:
        yield
    except PremotorError as error:
        raise PremotorError(f"{error}\n{recording.how_to_exclude}") from None


def open_signal(
    root: Path,
    recording: Recording,
    sidecars: Sidecars,
    types: Mapping[str, str],
    found: Findings,
    preload: bool = True,
) -> mne.io.BaseRaw:
    """The signal. `types` overrules the sidecars; what is amiss but bearable is added to `found`."""
    path = root / recording.signal
    header = read_header(path, [root / companion for companion in recording.companions])
    raw = _load(path, sidecars, preload)
    if header.record_onsets and round((header.duration or 0) * raw.info["sfreq"]) > raw.n_times:
        raw = _with_gaps(path, raw, header)
    if count := forget(raw, identity_in(path, raw.info if len(raw.annotations) else None)):
        text = f"Annotations of {recording.name} repeat the name or birth date in its header ({count} in all)."
        found.note(f"{text} Those words were replaced by (…). If a condition needs them, anonymise the header.")
    listed = _name_channels(root, recording, raw, header, sidecars, types, found)
    with _reading(path):
        mend_units(raw, recording, header.units, {name: channel.unit for name, channel in listed.items()}, found)
    for text in sidecar_mismatches(
        recording, sidecars, raw.info["sfreq"], raw.n_times / raw.info["sfreq"], raw.ch_names
    ):
        found.fault("foreign_sidecar", text)
    # EEGLAB keeps the name of its .fdt inside the .set, where renaming a copy does not reach.
    read = Path(raw.filenames[0] or path).name
    if read.endswith(".fdt") and read.startswith("sub-") and recording_name(read) != recording.name:
        found.fault("foreign_sidecar", f"{path.name} points at {read}, which is named for another recording.")
    return raw


def _name_channels(
    root: Path,
    recording: Recording,
    raw: mne.io.BaseRaw,
    header: Header,
    sidecars: Sidecars,
    types: Mapping[str, str],
    found: Findings,
) -> dict[str, Channel]:
    """Set the names, the types and the bad channels. Returns the rows of `channels.tsv`, by the names that were set."""
    path = root / recording.signal
    given = renamed(raw.ch_names, recording.renames)
    if doubled := clashes(raw.ch_names, given):
        raise PremotorError(f"cleaning.rename gives two channels of {path} the name {listing(doubled)}.")
    rows = listed_channels(root, recording, sidecars, given)
    listed = {old: rows[new] for old, new in zip(raw.ch_names, given, strict=True) if new in rows}
    names = standard_names([rows[name].name if name in rows else name for name in given])
    own = [kind if kind in _KINDS else "misc" for kind in raw.get_channel_types()]
    if len(header.units) == len(own):
        # MNE takes a BrainVision channel for no EEG if its volts are spelt in an unusual way.
        own = ["eeg" if kind == "misc" and volts(unit) else kind for kind, unit in zip(own, header.units, strict=True)]
    kinds = {
        new: listed[old].type if old in listed else type_after(old, new, kind)
        for old, new, kind in zip(raw.ch_names, names, own, strict=True)
    }
    for label in header.repeated:
        # Once channels.tsv or the config speaks of them, the user knows.
        unknown = [name for name in numbered_copies(label, given) if name not in rows and not find_channel(name, types)]
        if len(unknown) > 1:
            text = f"{path.name} repeats the label {label}. {about_repeats(label, unknown)}"
            found.fault("repeated_labels", text, len(unknown))
    new_names = dict(zip(raw.ch_names, names, strict=True))
    overruled = match_channels(names, types)
    for name, kind in kinds.items():
        if name in overruled:
            kinds[name] = types[overruled[name]]
        elif kind == "eeg" and (evident := type_by_name(name)):
            kinds[name] = evident
            text = f"{name} is typed as EEG, but by its name it is taken as {evident.upper()}."
            found.fault("channels_retyped", text)
    unlisted = [new for old, new in new_names.items() if old not in listed and new not in overruled]
    if sidecars.channels and (unlisted := [name for name in unlisted if kinds[name] == "eeg"]):
        found.note(f"channels.tsv does not list {listing(unlisted)}, taken here as EEG.")
    raw.info["bads"] = []
    raw.rename_channels(new_names)
    raw.info["bads"] = [new_names[name] for name, channel in listed.items() if channel.marked_bad]
    # A FIF file's projectors that are not applied yet forbid a change of type, and are not used here.
    raw.del_proj([index for index, projector in enumerate(raw.info["projs"]) if not projector["active"]])
    raw.set_channel_types(kinds, on_unit_change="ignore")
    return {new_names[name]: channel for name, channel in listed.items()}


def channels_of_type(raw: mne.io.BaseRaw, wanted: str) -> list[str]:
    return [name for name, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True) if kind == wanted]


def read_channels(raw: mne.io.BaseRaw, names: list[str], start: int = 0, stop: int | None = None) -> np.ndarray:
    """Channels × samples, in volts. A file that was opened without its data may prove damaged only now."""
    with _reading(raw.filenames[0]):
        return np.asarray(raw.get_data([raw.ch_names.index(name) for name in names], start, stop, verbose="error"))


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except (MemoryError, PremotorError):
        raise
    except Exception as error:  # Each format's reader has its own ways to fail.
        raise _damaged(path, str(error)) from None


def _damaged(path: Path, cause: str) -> PremotorError:
    cause = without_quotations(cause) if str(path).lower().endswith((".edf", ".bdf", ".gdf", ".fif")) else cause
    return PremotorError(f"{path} cannot be read, and may be damaged or truncated: {cause}")


def header_by_mne(root: Path, recording: Recording) -> Header:
    if header := trials_header(root / recording.signal):
        return header
    raw = _load(root / recording.signal, Sidecars(), preload=False)
    return Header(raw.info["sfreq"], raw.n_times / raw.info["sfreq"], raw.ch_names, first_sample=int(raw.first_samp))


def _load(path: Path, sidecars: Sidecars, preload: bool) -> mne.io.BaseRaw:
    # Annotations that are not UTF-8 would stop MNE's readers of EDF and BDF.
    encodings = [{}, {"encoding": "latin1"}] if path.suffix.lower() in (".edf", ".bdf") else [{}]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for options in encodings:
            try:
                raw = mne.io.read_raw(path, preload=preload, verbose="warning", **options)
                break
            except MemoryError:
                raise
            except Exception as error:  # Each format's reader has its own ways to fail.
                cause = str(error)
        else:
            raw = _load_trials(path, cause)
    said = " ".join(str(warning.message) for warning in caught)
    duration = raw.n_times / raw.info["sfreq"]
    shorter = sidecars.duration is not None and duration < sidecars.duration - 1
    if "Invalid tag" in said or (shorter and "outside data range" in said and path.suffix == ".vhdr"):
        raise PremotorError(f"{path} is truncated: it ends after {duration:g} s, before its header or markers do.")
    return raw


def _load_trials(path: Path, cause: str) -> mne.io.BaseRaw:
    """`cause` is why the file could not be read as a continuous signal."""
    if not (header := trials_header(path)):
        raise _damaged(path, cause)
    with _reading(path):
        return read_trials(path, header)


def _with_gaps(path: Path, raw: mne.io.BaseRaw, header: Header) -> mne.io.BaseRaw:
    """MNE joins the records of a discontinuous file, which would shift every event after a gap."""
    sfreq, length = raw.info["sfreq"], raw.n_times // len(header.record_onsets)
    starts = np.rint(np.array(header.record_onsets) * sfreq).astype(int)
    data = np.full((len(raw.ch_names), starts[-1] + length), np.nan)
    data[:, (starts[:, None] + np.arange(length)).ravel()] = raw.get_data()
    spread = mne.io.RawArray(data, raw.info, verbose="error")
    try:
        annotations = mne.read_annotations(path)
    except Exception:  # MNE raises the base class for text that is not UTF-8.
        annotations = mne.read_annotations(path, encoding="latin1")
    return spread.set_annotations(annotations, verbose="error")
