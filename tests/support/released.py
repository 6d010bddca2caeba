"""The dataset of the frozen study, and the names that users can rely on.

`python -m support.released`, from the folder `tests`, prints those names.
"""

import contextlib
import io
import re

import numpy as np

import premotor
from premotor.analyses._shared.registry import KINDS, settings_class
from premotor.cli import COMMANDS, main
from premotor.cli.verify.tables import Tolerance, differences
from premotor.config.schema import described_models, name_of
from premotor.io.tables import Table, read_table, write_table
from support.bids import alternating_events, write_recording

CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
SFREQ, SECONDS = 200, 60
# These may be reworded.
PROSE = ("reason", "detail", "note")
# The cleaned signal is stored in single precision, which another processor may round differently.
TOLERANCE = Tolerance(relative=1e-4, absolute=1e-6)


def write_frozen_dataset(root, participants=5):
    """Noise, a negative wave at Cz at each cue, mu that halves on the opposite side, and a burst of EMG."""
    times = np.arange(SECONDS * SFREQ) / SFREQ
    events = alternating_events(count=10, first=5.0)
    for number in range(1, participants + 1):
        # Unlike default_rng, NumPy promises never to change this stream.
        signal = 4 * np.random.RandomState(number).standard_normal((len(CAP) + 1, len(times)))
        mu = {site: np.full(len(times), 12.0) for site in ("C3", "C4")}
        for event in events:
            since = times - event["onset"]
            signal[CAP.index("Cz")] -= (8 + number) * np.exp(-((since / 0.3) ** 2))
            mu["C4" if event["trial_type"] == "left" else "C3"][(since > 0) & (since < 2)] /= 2
            signal[-1, (since > 0.3) & (since < 1.3)] *= 20
        for site, amplitude in mu.items():
            signal[CAP.index(site)] += amplitude * np.sin(2 * np.pi * 10 * times + CAP.index(site))
        options = {"types": {"TA": "EMG"}, "bad": ["P8"]}
        write_recording(root, f"sub-{number:02}_task-step", signal, events, [*CAP, "TA"], SFREQ, **options)
    people = [{"participant_id": f"sub-{n:02}", "group": "ab"[n % 2]} for n in range(1, participants + 1)]
    write_table(root / "participants.tsv", people)


def lost_or_changed(frozen_file, file, tolerance=TOLERANCE):
    """How today's table falls short of the frozen one. It may have more rows and columns."""
    frozen = read_table(frozen_file)
    assert frozen.rows
    rows = [{column: cell for column, cell in row.items() if column not in PROSE} for row in frozen.rows]
    found = differences(Table(frozen.columns, rows), read_table(file), tolerance)
    return [line for line in found if not line.endswith("only in the rerun")]


def public_names():
    definitions, models = described_models()
    names = {f"python {name}" for name in premotor.__all__ if hasattr(premotor, name)}
    for model, definition in models.items():
        prefix = f"{model} " if model in ("config", "decisions") else f"analysis {model} "
        names |= {prefix + key for key in _keys(definitions[definition], definitions)}
    names |= {f"measure {kind} {measure}" for kind in KINDS for measure in settings_class(kind).measures}
    for command in [*([name] for name in COMMANDS), ["BIDS_ROOT", "OUTPUT", "group"], []]:
        names |= {" ".join(["premotor", *command, flag]) for flag in _flags(command)}
    return names


def _keys(schema, definitions, path=""):
    """Each key's path, with `*` for a name of the user's, and `path=word` for each word that it takes."""
    if "$ref" in schema:
        schema = definitions[name_of(schema)]
    yield from (f"{path}={word}" for word in schema.get("enum", [schema["const"]] if "const" in schema else []))
    for key, inner in schema.get("properties", {}).items():
        yield (place := f"{path}.{key}".lstrip("."))
        yield from _keys(inner, definitions, place)
    for inner in [*schema.get("anyOf", []), *schema.get("oneOf", []), *filter(None, [schema.get("items")])]:
        yield from _keys(inner, definitions, path)
    if isinstance(named := schema.get("additionalProperties"), dict):
        yield from _keys(named, definitions, f"{path}.*")


def _flags(command):
    with contextlib.redirect_stdout(io.StringIO()) as shown, contextlib.suppress(SystemExit):
        main([*command, "--help"])
    spellings = re.findall(r"^  (-.*?)(?:  |$)", shown.getvalue(), re.MULTILINE)
    return re.findall(r"--[\w-]+", " ".join(spellings))


if __name__ == "__main__":
    print(*sorted(public_names()), sep="\n")
