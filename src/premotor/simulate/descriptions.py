"""What the simulated dataset says about itself: its README, and the dictionaries of its tables."""

from typing import Any

from premotor.simulate import truth

_README = """\
A study simulated by premotor. No person was recorded.

Two groups (control, treated) have a session before a treatment and one after it (pre, post). In the task {task}. \
Dipoles were projected through a three-layer template head, and
blinks, line noise and a bad channel were added. truth.tsv lists what was planted.
"""
_TASKS = {
    "steps": "`step`, a cue\ncalls for a movement of the left or the right side",
    "stroke": "`press`, a cue\ncalls for a button press with one hand. Some people drop out",
}
_SCORE = "A clinical score of motor function; higher is better. It follows the size of the CNV."
_LESIONS = {
    "steps": {"lesion_side": {"Description": "Drawn at random, with no effect on the signal."}},
    "stroke": {"lesion": {"Description": "The hemisphere of the stroke. The opposite hand is paretic."}},
}
_EVENTS = {
    "steps": {
        "trial_type": {
            "Description": "What happens.",
            "Levels": {"left": "The cue to move the left side", "right": "The same, right", "blink": "A blink's peak"},
        },
        "response_time": {"Description": "From the cue to the start of the burst in the EMG.", "Units": "s"},
    },
    "stroke": {
        "trial_type": {
            "Description": "What happens.",
            "Levels": {"cue": "A cue's marker, which leads the screen", "press": "A press", "blink": "A blink's peak"},
        },
        "hand": {"Description": "The hand that is cued, or that presses."},
        "correct": {"Description": "Which button was pressed.", "Levels": {"1": "The right one", "0": "A wrong one"}},
    },
}


def readme(design: str) -> str:
    return _README.format(task=_TASKS[design])


def dictionaries(design: str) -> dict[str, dict[str, Any]]:
    measures = truth.STROKE_MEASURES if design == "stroke" else truth.MEASURES
    return {
        "participants": {
            "group": {"Description": "The arm of the trial.", "Levels": {"control": "Untreated", "treated": "Treated"}},
            **_LESIONS[design],
            "baseline_score": {"Description": f"In the first session. {_SCORE}"},
        },
        "sessions": {"score": {"Description": _SCORE}},
        "events": _EVENTS[design],
        "truth": {"measure": {"Description": "What was planted.", "Levels": measures}},
    }
