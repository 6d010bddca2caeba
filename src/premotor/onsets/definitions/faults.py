"""The faults that are found in reading EMG and force, as the report tells of them."""

from premotor.core.findings import FaultKind

FAULTS: dict[str, FaultKind] = {
    "muscle_dropouts": FaultKind(
        "Dropouts in EMG or force",
        "Stretches of EMG or force that were not measured: n/a, a held or repeated signal, a code, a rail or a line.",
        "Stretches in which the EMG or force was absent, constant, repeated, at a code or a rail, or exactly straight "
        "were treated as missing, and a cue whose movement may have begun in one was given no class or reaction time",
        "`dropouts: marked` in the detector takes only n/a as missing; the decisions file can add a movement.",
    ),
    "muscle_clock": FaultKind(
        "EMG or force on its own clock",
        "Files of EMG or force that were put on the EEG's clock.",
        "EMG or force that was recorded apart from the EEG was aligned to it by shared events, or else by the "
        "recordings' stated start times",
        "`clock` in the detector chooses `events`, `acq_time`, `start_time` or the event at the file's start.",
    ),
    "muscle_signal": FaultKind(
        "Doubtful EMG or force",
        "Ways in which a signal is not what its detector assumes.",
        "Signals were screened for their rate, unit, spectrum, direction and clipping, and those in doubt were "
        "searched all the same",
        "Nothing was left out. Correct the detector's `signal`, `channel` or `direction`, or mark the channel bad.",
    ),
}
