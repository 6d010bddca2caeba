"""The potentials of the stroke trial's task: the response to a cue, the preparation of a press, and an error's wave."""

import numpy as np

from premotor.io.arrays import Array
from premotor.simulate import waves
from premotor.simulate.anatomy import Anatomy
from premotor.simulate.layout import SIDES, PressRun
from premotor.simulate.people import Traits

# In µV: at Oz; opposite the hand minus on its side, of C3 and C4; and at Fz.
VISUAL_UV, LATERALISED_UV, ERROR_UV = 10.0, -3.0, -8.0
# In seconds from the screen.
VISUAL_LATENCY, VISUAL_WIDTH, PREPARATION_START = 0.125, 0.02, 0.25
# From the press. The preparation is at its full size from the first to the second, and gone at the third.
PREPARATION_END = (-0.2, 0.0, 0.4)
ERROR_SHAPE = (0.0, 0.05, 0.15, 0.25)
ERD_SHAPE = (-0.6, -0.3, 0.8, 1.1)


def preparation(anatomy: Anatomy, traits: Traits, hand: str) -> Array:
    """At each channel just before a press. The midline source makes up what the opposite motor one leaves at Cz."""
    (opposite,) = (source for side, source in anatomy.motor.items() if side != hand)
    lateral = opposite.scaled(LATERALISED_UV / abs(opposite.at("C3") - opposite.at("C4")))
    at_cz = traits.cnv_uv - traits.treatment_uv * (hand == traits.lesion)
    return lateral.pattern + (at_cz - lateral.at("Cz")) * anatomy.cnv.pattern


def potentials(run: PressRun, anatomy: Anatomy, traits: Traits) -> Array:
    """Channels × samples. A missed cue is seen, and nothing is prepared."""
    times, errors = run.times, run.presses[run.answers == "wrong"]
    data = np.outer(anatomy.visual_response.pattern, waves.bumps(times, run.screens + VISUAL_LATENCY, VISUAL_WIDTH))
    data *= VISUAL_UV
    data += np.outer(anatomy.error_response.pattern, waves.pulses(times, errors, ERROR_SHAPE, ERROR_UV))
    for hand in SIDES:
        course = np.zeros(len(times))
        for screen, press in zip(run.screens[run.answered(hand)], run.movements(hand), strict=True):
            course += waves.pulses(times, np.array([press]), (screen + PREPARATION_START - press, *PREPARATION_END))
        data += np.outer(preparation(anatomy, traits, hand), course)
    return data
