"""The filters that a signal had before it was stored, as its file's header states them."""

import re
from pathlib import Path

import mne

_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
# An EDF header has 256 bytes of its own, and then each field for all its signals in turn.
_OWN_BYTES, _LABEL_BYTES, _BYTES_BEFORE_FILTERS, _FILTER_BYTES = 256, 16, 136, 80


def recorded_band(path: Path, raw: mne.io.BaseRaw, channels: list[str]) -> tuple[float, float]:
    """The high-pass and the low-pass in Hz: 0 and half the rate where none is stated."""
    nyquist = raw.info["sfreq"] / 2
    low, high = raw.info["highpass"], raw.info["lowpass"]
    if path.suffix.lower() in (".edf", ".bdf"):
        # MNE tells the tightest filters of all channels here, which may be those of an EMG.
        own = [text for name, text in zip(raw.ch_names, _edf_filters(path), strict=False) if name in channels]
        low = min((_hertz("HP", text) or 0.0 for text in own), default=0.0)
        high = max((_hertz("LP", text) or nyquist for text in own), default=nyquist)
    high = min(high, nyquist)
    return (float(low), float(high)) if 0 <= low < high else (0.0, nyquist)


def _edf_filters(path: Path) -> list[str]:
    with path.open("rb") as file:
        count = int(file.read(_OWN_BYTES)[-4:].strip(b"\0 "))
        labels = [file.read(_LABEL_BYTES).decode("latin-1").strip() for _ in range(count)]
        file.seek(_OWN_BYTES + count * _BYTES_BEFORE_FILTERS)
        texts = [file.read(_FILTER_BYTES).decode("latin-1") for _ in range(count)]
    return [text for label, text in zip(labels, texts, strict=True) if label not in _ANNOTATIONS]


def _hertz(kind: str, text: str) -> float | None:
    """None for `DC`, and for a time constant such as `HP:10s`."""
    match = re.search(rf"{kind}:\s*(\d*[.,]?\d+)\s*(k?Hz|s)?", text, re.IGNORECASE)
    if not match or (unit := (match[2] or "").lower()) == "s":
        return None
    return float(match[1].replace(",", ".")) * (1000 if unit == "khz" else 1)
