"""Catching events whose onsets are not in seconds."""

from premotor.core.labels import Row, to_number

# A recording that was cut short has events past its end too, but not this far.
_TIMES_THE_DURATION = 10


def wrong_unit(events: list[Row], duration: float | None, sfreq: float | None) -> str | None:
    """What is amiss, as the rest of a sentence that begins with the file's name."""
    onsets = [onset for event in events if (onset := to_number(event["onset"])) is not None]
    if not duration or not onsets:
        return None
    last = max(onsets)
    if last < _TIMES_THE_DURATION * duration or sum(onset > duration for onset in onsets) <= len(onsets) / 2:
        return None
    units = {"milliseconds": 1000.0} | ({"samples": sfreq} if sfreq else {})
    fitting = sorted((per_second, unit) for unit, per_second in units.items() if last / per_second <= duration)
    cause = " or ".join(f"{unit} (divide by {per_second:g})" for per_second, unit in fitting) or "another unit"
    cure = f", or add  events: {{onset_unit: {fitting[0][1]}}}  (and duration_unit, if need be)" if fitting else ""
    return (
        f"has onsets up to {last:g}, in a recording of {duration:g} s. They are probably in {cause}. "
        f"Write them in seconds from the recording's start{cure}."
    )
