"""Opening a recording's signal, with the names and types that its sidecars give."""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import mne
import numpy as np

from premotor.channels import match_channels, standard_names, type_by_name
from premotor.dataset.headers import Header, read_header
from premotor.dataset.recording import Recording
from premotor.dataset.renaming import clashes, renamed, type_after
from premotor.dataset.sidecars import Sidecars, listed_channels
from premotor.dataset.trial_files import read_trials, trials_header
from premotor.errors import PremotorError, listing
from premotor.findings import Findings

# A discontinuous file is spread over its true time, and its gaps take memory as its signal does.
MOST_TIME_PER_SIGNAL = 10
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
    raw = _load(path, sidecars, found, preload)
    if header.record_onsets and round((header.duration or 0) * raw.info["sfreq"]) > raw.n_times:
        raw = _with_gaps(path, raw, header)
    given = renamed(raw.ch_names, recording.renames)
    if doubled := clashes(raw.ch_names, given):
        raise PremotorError(f"cleaning.rename gives two channels of {path} the name {listing(doubled)}.")
    rows = listed_channels(root, recording, sidecars, given)
    listed = {old: rows[new] for old, new in zip(raw.ch_names, given, strict=True) if new in rows}
    names = standard_names([rows[name].name if name in rows else name for name in given])
    kinds = {
        new: listed[old].type if old in listed else type_after(old, new, kind if kind in _KINDS else "misc")
        for old, new, kind in zip(raw.ch_names, names, raw.get_channel_types(), strict=True)
    }
    new_names = dict(zip(raw.ch_names, names, strict=True))
    overruled = match_channels(names, types)
    for name, kind in kinds.items():
        if name in overruled:
            kinds[name] = types[overruled[name]]
        elif kind == "eeg" and (evident := type_by_name(name)):
            kinds[name] = evident
            found.note(f"{name} is typed as EEG, but by its name it is taken as {evident.upper()}.")
    unlisted = [new for old, new in new_names.items() if old not in listed and new not in overruled]
    if sidecars.channels and (unlisted := [name for name in unlisted if kinds[name] == "eeg"]):
        found.note(f"channels.tsv does not list {listing(unlisted)}, taken here as EEG.")
    raw.info["bads"] = []
    raw.rename_channels(new_names)
    raw.info["bads"] = [new_names[name] for name, channel in listed.items() if channel.marked_bad]
    # A FIF file's projectors that are not applied yet forbid a change of type, and are not used here.
    raw.del_proj([index for index, projector in enumerate(raw.info["projs"]) if not projector["active"]])
    raw.set_channel_types(kinds, on_unit_change="ignore")
    return raw


def read_channels(raw: mne.io.BaseRaw, names: list[str]) -> np.ndarray:
    """Channels × samples, in volts. A file that was opened without its data may prove damaged only now."""
    try:
        return np.asarray(raw.get_data([raw.ch_names.index(name) for name in names], verbose="error"))
    except MemoryError:
        raise
    except Exception as error:  # Each format's reader has its own ways to fail.
        raise _damaged(raw.filenames[0], str(error)) from None


def _damaged(path: Path, cause: str) -> PremotorError:
    return PremotorError(f"{path} cannot be read, and may be damaged or truncated: {cause}")


def header_by_mne(root: Path, recording: Recording) -> Header:
    if header := trials_header(root / recording.signal):
        return header
    raw = _load(root / recording.signal, Sidecars(), Findings(), preload=False)
    return Header(raw.info["sfreq"], raw.n_times / raw.info["sfreq"], raw.ch_names)


def _load(path: Path, sidecars: Sidecars, found: Findings, preload: bool) -> mne.io.BaseRaw:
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
    if shorter:
        found.note(f"{path.name} may be truncated: it has {duration:g} s, its sidecar {sidecars.duration:g} s.")
    if sidecars.sfreq and abs(sidecars.sfreq / raw.info["sfreq"] - 1) > 1e-3:
        found.note(f"{path.name} is read at {raw.info['sfreq']:g} Hz, though its sidecar says {sidecars.sfreq:g} Hz.")
    return raw


def _load_trials(path: Path, cause: str) -> mne.io.BaseRaw:
    """`cause` is why the file could not be read as a continuous signal."""
    if not (header := trials_header(path)):
        raise _damaged(path, cause)
    try:
        return read_trials(path, header)
    except (MemoryError, PremotorError):
        raise
    except Exception as error:  # Each format's reader has its own ways to fail.
        raise _damaged(path, str(error)) from None


def _with_gaps(path: Path, raw: mne.io.BaseRaw, header: Header) -> mne.io.BaseRaw:
    """MNE joins the records of a discontinuous file, which would shift every event after a gap."""
    sfreq, length = raw.info["sfreq"], raw.n_times // len(header.record_onsets)
    starts = np.rint(np.array(header.record_onsets) * sfreq).astype(int)
    if starts[-1] > MOST_TIME_PER_SIGNAL * raw.n_times or (np.diff(starts) < length - 1).any():
        raise PremotorError(f"{path} has very long gaps, or records that overlap. Export each part as a run.")
    data = np.full((len(raw.ch_names), starts[-1] + length), np.nan)
    data[:, (starts[:, None] + np.arange(length)).ravel()] = raw.get_data()
    spread = mne.io.RawArray(data, raw.info, verbose="error")
    try:
        annotations = mne.read_annotations(path)
    except Exception:  # MNE raises the base class for text that is not UTF-8.
        annotations = mne.read_annotations(path, encoding="latin1")
    return spread.set_annotations(annotations, verbose="error")
