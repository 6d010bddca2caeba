"""Settings on their way from the planner to a step."""

from dataclasses import dataclass, field
from pathlib import Path

import pytest
from pydantic import ValidationError

from premotor.core.job import Job, JobSettings, plain, typed_job
from premotor.core.settings import Settings


class Filter(Settings):
    low: float = 1
    high: float = 40


@dataclass(frozen=True)
class Told(JobSettings):
    filters: list[Filter]
    seed: int | None = None
    names: list[str] = field(default_factory=list)


def step(job: Job[Told]):
    pass


def test_a_field_is_left_out_only_while_it_has_its_default():
    assert plain(Told([])) == {"filters": []}
    assert plain(Told([], 0, ["a"])) == {"filters": [], "seed": 0, "names": ["a"]}


def test_a_key_that_was_trimmed_does_not_come_back_as_its_default():
    whole = Filter(low=2, high=30)
    stored = plain(Told([whole.without("high")]))
    assert stored == {"filters": [{"low": 2}]}
    assert whole.high == 30
    (received,) = typed_job(step, Job({}, {}, stored)).settings.filters
    assert received.low == 2
    assert not hasattr(received, "high")


def test_settings_of_another_class_are_refused():
    with pytest.raises(ValidationError, match="filters"):
        typed_job(step, Job({}, {}, {"seed": 1}))


def test_a_step_must_name_its_class():
    def loose(job: Job):
        pass

    with pytest.raises(TypeError, match="loose must name"):
        typed_job(loose, Job({}, {}, {}))


def test_what_json_cannot_hold_is_refused():
    with pytest.raises(TypeError, match="cannot be among"):
        plain(Told([], names=[Path("a")]))
