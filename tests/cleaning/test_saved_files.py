"""What the cleaning's FIF files say of themselves."""

import mne
import numpy as np
import pytest
from support.bids import CHANNELS, noise, write_recording
from support.running import UNCLEANED, run_study

STEM = "sub-01/eeg/sub-01"


def clean(folder, **cleaning):
    return run_study({"bids_root": str(folder / "bids"), "cleaning": UNCLEANED | cleaning}, folder / "results")


@pytest.mark.parametrize("count", [1, 2])
def test_where_no_ica_can_be_fitted_its_file_says_so_and_changes_nothing(tmp_path, count):
    write_recording(tmp_path / "bids", "sub-01_task-step", noise(1)[:count], [], CHANNELS[:count])
    results = clean(tmp_path, ica={})
    ica = mne.preprocessing.read_ica(results / f"{STEM}_ica.fif")
    assert ica.n_samples_ == 0 and ica.info["description"].startswith("No ICA was fitted")
    raw = mne.io.read_raw_fif(results / f"{STEM}_desc-clean_eeg.fif", preload=True)
    np.testing.assert_array_equal(ica.apply(raw.copy()).get_data(), raw.get_data())
