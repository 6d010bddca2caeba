import numpy as np
import pytest
from support import formats
from support.bids import CHANNELS
from support.untidy import assert_same, signal

from premotor.config.study import check_study
from premotor.core.errors import PremotorError
from premotor.core.findings import Findings
from premotor.dataset.bids.renaming import renamed_places
from premotor.dataset.reading.signals import open_signal

SPARE = [{"Cz": "EXG3"}.get(name, name) for name in CHANNELS]


@pytest.mark.parametrize("table", ["EEG", "MISC", "mended", None])
@pytest.mark.parametrize("rename", [{"EXG3": "Cz"}, {"sub-01": {"exg3": "CZ"}}])
def test_a_spare_input_stands_in_for_an_electrode(study, clean, table, rename):
    if table != "mended":
        study.record(channels=SPARE, types={"EXG3": table})
    study.replace_signal(formats.bdf, names=SPARE)
    if table is None:
        study.file("channels.tsv").unlink()
        (study.folder / "decisions.yaml").write_text("sub-01: {bad_channels: Pz}")
    assert check_study(study.config({"rename": rename})).dataset.eeg_names == CHANNELS
    assert_same(study.numbers(cleaning={"rename": rename}), clean)


def test_swapped_cables_take_their_marks_with_them(study, clean):
    swap = {"C3": "Pz", "Pz": "C3"}
    study.record(channels=[swap.get(name, name) for name in CHANNELS], bad=["C3"])
    assert_same(study.numbers(cleaning={"rename": swap}), clean)


def test_the_closest_entry_counts_and_others_are_left_alone(study, clean):
    study.record(channels=SPARE, name="sub-02_task-step")
    rename = {"EXG3": "POz", "sub-02": {"EXG3": "FCz"}, "sub-02_task-step": {"EXG3": "Cz"}}
    assert_same(study.numbers(cleaning={"rename": rename}), np.vstack([clean, clean]))


def test_a_spare_input_that_is_given_no_electrodes_name_stays_out_of_the_eeg(study):
    study.record(np.vstack([signal(), signal(2)[:3]]), channels=[*CHANNELS, "EXG1", "EXG2", "EXG5"])
    (run,) = check_study(study.config({"rename": {"EXG1": "VEOG", "EXG2": "TA", "EXG5": "M1"}})).dataset.described
    raw = open_signal(study.root, run.recording, run.sidecars, {}, Findings())
    assert raw.get_channel_types(["VEOG", "TA", "M1"]) == ["eog", "misc", "eeg"]


@pytest.mark.parametrize("write", [formats.edf, formats.fif])
@pytest.mark.parametrize(
    ("cleaning", "message"),
    [
        ({"rename": {"EXG4": "Cz"}}, 'cleaning.rename: there is no channel "EXG4". Did you mean "EXG3"'),
        ({"rename": {"sub-01": {"EXG4": "Cz"}}}, 'rename.sub-01: there is no channel "EXG4"'),
        ({"rename": {"EXG3": "c3"}}, "two channels would be called c3 in sub-01_task-step"),
        ({"rename": {"EXG3": "Cz"}, "channel_types": {"EXG3": "eog"}}, 'there is no channel "EXG3"'),
    ],
)
def test_what_cannot_be_renamed_is_refused(study, write, cleaning, message):
    study.record(channels=SPARE)
    study.replace_signal(write, names=SPARE)
    with pytest.raises(PremotorError, match=message):
        check_study(study.config(cleaning))


def test_positions_follow_a_new_name_but_not_a_swap():
    assert renamed_places(["E1", "E2"], {"E1": "Fz"}) == ["Fz", "E2"]
    assert renamed_places(["C3", "C4"], {"C3": "C4", "C4": "C3"}) == ["C3", "C4"]
