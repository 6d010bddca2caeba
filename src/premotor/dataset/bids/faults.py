"""The faults that are found in reading a recording, as the report tells of them."""

from premotor.core.findings import FaultKind

FAULTS: dict[str, FaultKind] = {
    "units": FaultKind(
        title="A channel's unit was mended",
        meaning="Channels whose unit in the signal file was blank, misspelt or at odds with their size.",
        methods="Where a channel's unit in the signal file was missing, misspelt or at odds with the signal's size, "
        "the unit was taken from its spelling or from the channel table",
        overrule="Give the right unit in `channels.tsv`. The EEG of a recording that `cleaning.scale` names is left "
        "as the file's reader gives it, even with a factor of 1.",
    ),
    "channels_retyped": FaultKind(
        title="Channels whose names are no EEG's",
        meaning="Channels that are typed as EEG, but whose names tell of another signal, as VEOG or Resp1.",
        methods="Channels that were typed as EEG, but whose names told of another signal, were not taken as EEG",
        overrule="Give the type in the config, as in `cleaning: {channel_types: {NAME: eeg}}`.",
    ),
    "trigger_codes": FaultKind(
        title="Trigger codes were told from other levels",
        meaning="Trigger lines with buttons, status bits, a resting level, ringing or dropouts, and levels that a "
        "code passed through.",
        methods="Trigger codes were separated from other signals on their channel, from its resting level, and from "
        "the levels that it passed through while settling, ringing or dropping out, so that each code gave one event",
        overrule="Set `events: {trigger: {mask: 65535, settling: 0}}` to take every level as a code.",
    ),
    "trigger_channel": FaultKind(
        title="A trigger channel was chosen, thresholded or left out",
        meaning="Trigger channels that were analog, or were chosen among several.",
        methods="Events were taken from the first trigger channel that held steady codes, or else from the pulses of "
        "an analog one, at half their height",
        overrule="Name the channel with `events.trigger.channel`. With `events.trigger.mask` it is read as digital.",
    ),
    "trigger_doubt": FaultKind(
        title="A trigger line can be read in two ways",
        meaning="Trigger events that another reading of their line would count or code differently.",
        methods="Some trigger events allowed more than one reading, and were taken as the notes on their recordings "
        "describe",
        overrule="Say how the line is read with `mask`, `settling` or `heights` under `events.trigger`, or give the "
        "recording an `events.tsv`.",
    ),
    "repeated_labels": FaultKind(
        title="A file repeats a channel's label",
        meaning="Channels that share their label with another.",
        methods="Channels that shared a label in their file were numbered in the file's order",
        overrule="Name and type them with `cleaning.rename` and `cleaning.channel_types`.",
    ),
    "foreign_sidecar": FaultKind(
        title="A sidecar does not fit its recording",
        meaning="Statements of a sidecar that the signal file contradicts, and files that are another recording's.",
        methods="Sidecars were compared with their signal files, whose own rate, length and channels were used where "
        "the two disagreed",
        overrule="Give the recording sidecars of its own, with the right values.",
    ),
}
