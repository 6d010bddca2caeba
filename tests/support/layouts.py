"""Short synthetic signals for the public layouts, whose own signal files are empty."""

import json
import shutil

from premotor.cli.proposal.survey import survey_dataset
from premotor.core.labels import to_number
from premotor.core.text import read_json
from premotor.dataset.bids.index import find_recordings
from premotor.dataset.bids.sidecars import read_sidecars
from premotor.dataset.events.tables import read_events
from premotor.io.tables import read_table, write_table
from support import formats
from support.bids import noise

LAYOUTS = ["ds002338", "ds003343", "ds003739", "ds003810", "ds004362", "ds004444", "ds005342", "eeg_cbm"]
LAYOUTS += ["eeg_ds003645s_hed_demo", "eeg_matchingpennies", "eeg_rishikesh", "nm000158"]


def filled_copy(source, root, seconds=40):
    """One recording each of the first and the last participant, in its own format, with its own channels.

    Events keep their labels and their unit, but are crowded together, so that the short signal holds two dozen.
    """
    shutil.copytree(source, root)
    units = survey_dataset(root).units
    recordings = find_recordings(root)
    richest = lambda own: max(reversed(own), key=lambda one: len(read_events(root, one) or []))  # noqa: E731
    ends = [recordings[0].participant, recordings[-1].participant]
    kept = [richest([one for one in recordings if one.participant == participant]) for participant in ends]
    for recording in recordings:
        for name in [recording.signal, *recording.companions]:
            (root / name).unlink()
    for seed, recording in enumerate(kept):
        sidecars = read_sidecars(root, recording)
        names = [channel.name for channel in sidecars.channels]
        signal = root / recording.signal
        microvolts = noise(seed, seconds, names, sidecars.sfreq)
        formats.BY_EXTENSION[signal.suffix](signal.with_suffix(""), microvolts, names, sidecars.sfreq)
        for path in recording.sidecars:
            (root / path).write_text(json.dumps(read_json(root / path) | {"RecordingDuration": seconds}))
        if recording.events:
            _crowd(root / recording.events, units.per_second(sidecars.sfreq)[0], seconds)
    return root


def _crowd(path, per_second, seconds):
    table = read_table(path, ["onset"])
    rows = [row for row in table.rows if to_number(row["onset"]) is not None]
    step = (seconds - 8) / min(len(rows), 24)
    middle = rows[max(len(rows) // 2 - 12, 0) :][:24]
    write_table(path, [row | {"onset": (3 + step * n) * per_second} for n, row in enumerate(middle)], table.columns)
