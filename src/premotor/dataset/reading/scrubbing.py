"""Taking the patient's name and birth date out of a recording's annotations."""

import re
from collections import Counter

import mne

from premotor.dataset.reading.birth_dates import dates_in, plain
from premotor.dataset.reading.identity import Identity

_LETTERS = re.compile(r"[^\W\d_]+")
# A label that comes this often is an event's, and no note.
_RECURRING = 3
# A name of this many letters is known inside a longer word too.
_UNMISTAKABLE = 5
# Words that tell no one apart, and that events need.
_COMMON = frozenset(
    """van von der den del la le di da du of the and left right hand foot arm leg finger eyes open closed go stop
    start end cue move movement motor imagery trial block stimulus response target standard long short bad edge
    boundary new segment""".split()
)


def forget(raw: mne.io.BaseRaw, identity: Identity) -> int:
    """Some recorders repeat the header in annotations, which would reach the results. Returns how many did."""
    raw.info["subject_info"] = None
    counts = Counter(map(str, raw.annotations.description))
    scrubbed = {label: _scrubbed(label, identity, count >= _RECURRING) for label, count in counts.items()}
    if changed := {label: new for label, new in scrubbed.items() if new != label}:
        raw.annotations.rename(changed, verbose="error")
    return sum(counts[label] for label in changed)


def _scrubbed(label: str, identity: Identity, recurs: bool) -> str:
    for written, days in list(dates_in(label)) if identity.born else []:
        if any(day.is_like(born) for day in days for born in identity.born):
            label = label.replace(written, "(…)")
    names = {_spelling(name) for name in identity.names}
    # Free text without a birth date may well name the task, whose labels must stay.
    if recurs and not (identity.is_structured or identity.born):
        return label
    if not (len(names) > 1 and names <= set(map(_spelling, _LETTERS.findall(label)))):
        names = {name for name in names - set(map(_spelling, _COMMON)) if len(name) > 2 or not recurs}
    inside = [name for name in names if len(name) >= _UNMISTAKABLE or not name.isascii()] if not recurs else []

    def hidden(match: re.Match[str]) -> str:
        word = _spelling(match[0])
        return "(…)" if word in names or any(name in word for name in inside) else match[0]

    return _LETTERS.sub(hidden, label)


def _spelling(word: str) -> str:
    """A header is ASCII, so its Mueller or Muller is an annotation's Müller."""
    return re.sub("(?<=[aou])e", "", plain(word).replace("ø", "o").replace("ł", "l").replace("æ", "a"))
