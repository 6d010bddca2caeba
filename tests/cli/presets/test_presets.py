import re

import pytest
from support.bids import alternating_events, noise, write_recording
from support.papers.lab import simulate

from premotor.cli import main
from premotor.cli.presets.catalogue import load_preset, preset_names
from premotor.cli.presets.fitting import fit_preset
from premotor.cli.proposal.survey import survey_dataset
from premotor.config.study import check_study
from premotor.config.yaml_file import parse_yaml, read_yaml
from premotor.core.errors import PremotorError
from premotor.io.tables import write_table
from premotor.workflow.planning.build import plan_study

AUTHORS = "adolf koloski lacerda mao moralesfajardo okuyama olsen ozel sosnowska suresh tabernig tariq yamauchi"


def test_every_study_has_a_preset():
    assert [load_preset(author).name for author in AUTHORS.split()] == preset_names()


@pytest.mark.parametrize("name", preset_names())
def test_a_preset_declares_its_blanks_and_its_departures(name):
    preset = load_preset(name)
    used = set(re.findall(r"\b[A-Z][A-Z_]{2,}[A-Z0-9_]*\b", re.sub(r"#.*", "", preset.body)))
    assert {word for word in used if not re.fullmatch(r"[A-Z]+\d", word)} == {blank.name for blank in preset.blanks}
    assert "Departures from the paper:\n#   - " in preset.about


@pytest.mark.parametrize("name", preset_names())
def test_a_preset_plans_its_jobs_on_the_papers_design(tmp_path, name, monkeypatch):
    monkeypatch.setattr("premotor.analyses.decoding.checks.find_spec", bool)  # Planning needs no PyTorch.
    if name.startswith("sosnowska"):
        pytest.importorskip("cv2")
    _, config = simulate(name, tmp_path, sketch=True)
    plan = plan_study(check_study(config | {"results": str(tmp_path / "results")}))
    assert all(step.jobs for step in plan.steps)
    made = {output for step in plan.steps for output in step.outputs.values()}
    assert {f"tables/{analysis}.tsv" for analysis in config["analyses"]} <= made
    assert {f"statistics/{test}.tsv" for test in config.get("statistics", {})} <= made
    assert bool(config.get("statistics")) != name.startswith("yamauchi")


@pytest.fixture
def dataset(tmp_path):
    for participant, sfreq in [("sub-01", 64), ("sub-02", 80)]:
        events = alternating_events(labels=["Win", "no: none"])
        write_recording(tmp_path / "bids", f"{participant}_task-cards", noise(1, sfreq=sfreq), events, sfreq=sfreq)
    write_table(tmp_path / "bids/participants.tsv", [{"participant_id": "sub-01", "arm": "a", "age (y)": 50}])
    return tmp_path / "bids"


def test_init_fills_in_what_it_can_and_lists_the_rest(dataset, tmp_path, capsys):
    assert main(["init", str(dataset), "--folder", str(tmp_path / "study"), "--preset", "Koloski"]) == 0
    said, config = capsys.readouterr().out, read_yaml(tmp_path / "study/config.yaml")
    assert config["epochs"]["outcome"]["conditions"]["reward"] == {"trial_type": "Win"}
    assert (config["cleaning"]["resample"], config["cleaning"]["lowpass"]) == ("64", "25")
    assert "NO_REWARD: an outcome without reward. The dataset's events: Win, no: none." in said
    assert "INJURY_GROUP" in said


def test_given_names_stay_text_whatever_they_hold(dataset, tmp_path):
    draft, unnamed = fit_preset("koloski", survey_dataset(dataset), ["NO_REWARD=no: none", "INJURY_GROUP=arm"])
    assert unnamed == []
    assert parse_yaml(draft.text, tmp_path)["epochs"]["outcome"]["conditions"]["no_reward"] == {
        "trial_type": "no: none"
    }
    draft, _ = fit_preset("lacerda", survey_dataset(dataset), ["AGE=age (y)"])
    assert "+ `age (y)` +" in parse_yaml(draft.text, tmp_path)["statistics"]["fma"]["formula"]


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("olson", [], 'Did you mean "olsen2023"'),
        ("ozel", ["SOCIAL=a"], "SOCIAL_CUE"),
        ("ozel", ["SOCIAL_CUE"], "=VALUE"),
    ],
)
def test_a_wrong_name_is_refused(dataset, name, given, message):
    with pytest.raises(PremotorError, match=message):
        fit_preset(name, survey_dataset(dataset), given)
