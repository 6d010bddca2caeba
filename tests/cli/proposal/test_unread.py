import pytest
from support import formats
from support.bids import SFREQ, noise
from support.proposing import SITES, record, write_people

from premotor.cli import main
from premotor.config.yaml_file import read_yaml

SPOILT = {
    "empty": lambda path: path.write_bytes(b""),
    "truncated": lambda path: path.write_bytes(path.read_bytes()[: path.stat().st_size // 2 + 1]),
    "dangling": lambda path: (path.unlink(), path.symlink_to("nowhere")),
    "garbled": lambda path: path.write_text("{a\tb\n1\t2\t3\t4\n"),
}


@pytest.fixture
def root(tmp_path):
    for number in range(1, 6):
        record(tmp_path / "bids", f"sub-{number}_task-grip")
    write_people(tmp_path / "bids", lesion=["left", "right"] * 2 + ["left"])
    return tmp_path / "bids"


def named_everywhere(root, name, capsys):
    """The config, once it is seen that both it and the terminal name the file."""
    config = root.parent / "project" / "config.yaml"
    assert main(["init", str(root), "--folder", str(config.parent)]) == 0
    assert name in capsys.readouterr().out.partition("Could not be read:")[2].partition("Guessed")[0]
    assert name in config.read_text(encoding="utf-8").partition("# Not read:")[2]
    return read_yaml(config)


@pytest.mark.parametrize("how", ["empty", "truncated", "dangling"])
@pytest.mark.parametrize("extension", [".vhdr", ".edf", ".set", ".fif"])
def test_a_signal_that_cannot_be_read_is_named_and_left_out(root, capsys, extension, how):
    stem = root / "sub-3" / "eeg" / "sub-3_task-grip_eeg"
    for own in (".vhdr", ".vmrk", ".eeg"):
        stem.with_suffix(own).unlink()
    (formats.BY_EXTENSION | {".fif": formats.fif})[extension](stem, noise(0, 40, SITES), SITES, SFREQ)
    SPOILT[how](max(stem.parent.glob("*_eeg.*"), key=lambda path: path.stat().st_size))
    assert named_everywhere(root, stem.name, capsys)["select"] == {"exclude": ["sub-3_task-grip"]}


@pytest.mark.parametrize("how", ["empty", "dangling", "garbled"])
def test_events_that_cannot_be_read_cost_their_recording(root, capsys, how):
    SPOILT[how](path := root / "sub-3" / "eeg" / "sub-3_task-grip_events.tsv")
    assert named_everywhere(root, path.name, capsys)["select"] == {"exclude": ["sub-3_task-grip"]}


@pytest.mark.parametrize("how", ["dangling", "garbled"])
@pytest.mark.parametrize("name", ["participants.tsv", "sub-2/sub-2_sessions.tsv"])
def test_no_test_is_proposed_without_the_tables_of_people(root, capsys, name, how):
    (root / name).touch()
    SPOILT[how](root / name)
    assert "statistics" not in named_everywhere(root, name, capsys)


def test_a_broken_description_of_the_events_is_named(root, capsys):
    SPOILT["garbled"](root / "task-grip_events.json")
    assert "statistics" in named_everywhere(root, "task-grip_events.json", capsys)


def test_sidecars_without_any_signal_give_a_config_that_says_so(root, capsys):
    for path in root.rglob("*.eeg"):
        SPOILT["dangling"](path)
    assert "select" not in named_everywhere(root, "sub-1_task-grip_eeg.eeg", capsys)
    assert "no signal could be read" in (root.parent / "project" / "config.yaml").read_text(encoding="utf-8")


def test_nothing_is_written_if_no_recordings_events_can_be_read(root, capsys):
    for path in root.rglob("*_events.tsv"):
        SPOILT["garbled"](path)
    assert main(["init", str(root), "--folder", str(root.parent / "project")]) == 1
    assert "sub-1_task-grip_events.tsv" in capsys.readouterr().err and not (root.parent / "project").exists()
