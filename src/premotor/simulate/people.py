"""How people and their sessions differ. Each is drawn from the seed and their own label alone."""

from dataclasses import dataclass

import numpy as np

from premotor.io.arrays import seeded
from premotor.simulate.layout import GROUPS, SESSIONS, group_of, lesion_of, sessions_of
from premotor.simulate.settings import SimulateSettings

# The spread of each network's level: half of its variance is between people, and half between their sessions.
NETWORK_SD_DB = {"visual": 3.0, "cingulate": 3.0, "temporal": 1.2}
# Electrodes that no planted effect is measured at.
MAY_BE_BAD = ("FC5", "FC6", "CP5", "CP6", "P7", "P8", "PO3", "PO4")


@dataclass(frozen=True)
class Traits:
    """What is planted in one session."""

    cnv_uv: float
    treatment_uv: float
    """The part of `cnv_uv` that is due to the treatment."""
    lesion: str | None
    erd_percent: float
    rebound_percent: float
    coupling: float
    network_db: dict[str, float]
    bad_channel: str | None
    score: int


def draw_traits(settings: SimulateSettings, seed: int, participant: str, session: str) -> Traits:
    person, day = seeded(seed, participant, "traits"), seeded(seed, participant, session, "traits")
    group = group_of(participant)
    is_treated = group == "treated"
    cnv = settings.cnv_uv * (1 + 0.2 * person.normal() + 0.03 * day.normal())
    treatment = settings.cnv_effect_uv * (is_treated and session == SESSIONS[1])
    cnv += treatment
    network_db = {name: NETWORK_SD_DB[name] * (person.normal() + day.normal()) / np.sqrt(2) for name in NETWORK_SD_DB}
    network_db["temporal"] += settings.network_effect_db * (is_treated - 0.5)
    return Traits(
        cnv_uv=cnv,
        treatment_uv=treatment,
        lesion=lesion_of(participant) if settings.design == "stroke" else None,
        erd_percent=settings.erd_percent * person.uniform(0.8, 1.2),
        rebound_percent=settings.rebound_percent * person.uniform(0.8, 1.2),
        coupling=float(np.clip(settings.coupling[GROUPS.index(group)] * person.uniform(0.95, 1.05), 0, 1)),
        network_db=network_db,
        score=round(20 - 2 * cnv + 2 * person.normal() + day.normal()),
        bad_channel=str(day.choice(MAY_BE_BAD)) if settings.bad_channel else None,
    )


def participant_row(settings: SimulateSettings, seed: int, participant: str) -> dict[str, object]:
    rng = seeded(seed, participant, "demographics")
    first = draw_traits(settings, seed, participant, SESSIONS[0])
    return {
        "participant_id": participant,
        "group": group_of(participant),
        "age": rng.integers(45, 80),
        "sex": rng.choice(["F", "M"]),
        **({"lesion": first.lesion} if first.lesion else {"lesion_side": rng.choice(["left", "right"])}),
        "baseline_score": first.score,
    }


def session_rows(settings: SimulateSettings, seed: int, participant: str) -> list[dict[str, object]]:
    return [
        {"session_id": f"ses-{session}", "score": draw_traits(settings, seed, participant, session).score}
        for session in sessions_of(settings, participant)
    ]
