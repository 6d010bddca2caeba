"""Small studies of a chosen design, and the config that `init` proposes for them."""

import numpy as np

from premotor.cli.proposal.sections import MOST_LINES, propose_config
from premotor.cli.proposal.survey import survey_dataset
from premotor.config.study import check_study
from premotor.config.yaml_file import parse_yaml
from premotor.io.tables import write_table
from support.bids import alternating_events, noise, write_recording

SITES = ["C3", "Cz", "C4"]
HANDS = alternating_events(8, 4.0, 4.5)


def record(root, name, events=HANDS, microvolts=None):
    seconds = max([event["onset"] for event in events or []], default=15) + 5
    microvolts = noise(list(name.encode()), seconds, SITES) if microvolts is None else microvolts
    return write_recording(root, name, microvolts, events, SITES)


def write_people(root, **columns):
    rows = [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]
    write_table(root / "participants.tsv", [{"participant_id": f"sub-{n}"} | row for n, row in enumerate(rows, 1)])


def answered_cues(count=24, seed=0, cue="cue", answer="press", spacing=6.0):
    """Hands alternate, every fourth pair of answers is wrong, and reaction times have a long tail."""
    events = []
    for number, delay in enumerate(0.25 + np.random.default_rng(seed).gamma(2, 0.1, count)):
        onset, hand = 4 + spacing * number, ("left", "right")[number % 2]
        events.append({"onset": onset, "trial_type": cue, "hand": hand})
        events.append({"onset": round(onset + delay, 3), "trial_type": answer, "correct": int(number % 8 < 6)})
    return events


def proposal(root):
    """The config, which is short and passes its checks, and all that was guessed."""
    draft = propose_config(survey_dataset(root))
    given = parse_yaml(draft.text, root / "config.yaml")
    check_study(given)
    assert len(draft.lines) <= MOST_LINES
    return given, " ".join(draft.guesses)
