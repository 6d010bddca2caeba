"""Saying how a digital trigger line was read, and where it could be read in another way."""

from collections.abc import Iterator

from premotor.core.errors import listing
from premotor.core.findings import Findings
from premotor.dataset.events.trigger_codes import Decoded
from premotor.dataset.events.trigger_ringing import Restored

_EVERY_LEVEL = "events: {trigger: {mask: 65535, settling: 0}}"
_SET_A_MASK = "Set events.trigger.mask to the bits of the codes alone, or to 65535 if every level is a code."


def tell_of_ringing(restored: Restored | None, line: str, found: Findings) -> None:
    if not restored:
        return
    text = f"{line} rings at its edges, as after resampling. Only its {restored.steps} steps were read"
    found.fault("trigger_codes", f"{text}, each at half its height.", restored.steps)
    if restored.unsure:
        text = f"The ringing of {line} blurs {restored.unsure} of its levels, so codes may be wrong or missing."
        found.fault("trigger_doubt", f"{text} Take the events from the file before it was resampled.", restored.unsure)


def tell_of_codes(decoded: Decoded, line: str, found: Findings) -> None:
    if decoded.parts:
        signals = listing(map(str, decoded.parts))
        text = f"{line} carries signals that come and go on their own, such as codes and buttons (masks {signals})."
        found.fault("trigger_codes", f"{text} Each was read apart from the others, as events.trigger.mask is not set.")
    if decoded.idle:
        found.fault("trigger_codes", f"{line} rests at {decoded.idle}, which was taken as no code.")
    if decoded.unsettled:
        text = f"{line} passes through other levels before a code settles ({decoded.unsettled} in all)."
        found.fault("trigger_codes", f"{text} They were not counted as events.", decoded.unsettled)
    if decoded.dropouts:
        text = f"{line} drops out for a moment within a code ({decoded.dropouts} in all)."
        found.fault("trigger_codes", f"{text} The code was not counted again.", decoded.dropouts)
    if decoded.resumed:
        text = f"{line} returns to a code that was held while higher bits came and went ({decoded.resumed} in all)."
        found.fault("trigger_codes", f"{text} The code was not counted again.", decoded.resumed)
    if decoded.held:
        found.note(f"{line} holds the code {decoded.held} from its first sample. Its onset is unknown: it is no event.")
    for text, count in _doubts(decoded):
        found.fault("trigger_doubt", f"{line} {text}", count)


def _doubts(decoded: Decoded) -> Iterator[tuple[str, int]]:
    if count := decoded.returned.total():
        codes = listing(map(str, sorted(decoded.returned)))
        text = f"returns to a code whose bits were still held ({codes}; {count} in all). Each return is an event,"
        yield f"{text} which doubles trials if a button came between. {_SET_A_MASK}", count
    elif decoded.may_overlap:
        text = "was read as a sequence of codes, but its levels would also fit a button that overlaps a code."
        yield f"{text} {_SET_A_MASK}", 1
    if decoded.repeats:
        text = f"repeats a code after a gap of a moment ({decoded.repeats} in all). Each repeat is an event, which"
        yield f"{text} doubles trials if the line only dropped out. If so, write an events.tsv.", decoded.repeats
    for (code, level), count in decoded.absorbed.items():
        text = f"has {count} events of {code} that count as {level} alone, since a condition names that level."
        yield f"{text} To have them in the condition of {code} too, give it both: [{code}, {level}].", count
    if decoded.brief:
        text = f"shows {listing(map(str, decoded.brief))} only for a moment before another code. As a condition names"
        yield f"{text} it, it is an event, but it may be no more than that code settling.", len(decoded.brief)
    if decoded.missed:
        text = f"takes a level that a condition names ({listing(map(str, decoded.missed))}), but never as an event."
        yield f"{text} If it is a code, set  {_EVERY_LEVEL}.", len(decoded.missed)
