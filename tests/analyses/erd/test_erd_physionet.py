import mne
import numpy as np
import pandas as pd
import pytest
import scipy.signal
import scipy.stats
from support.running import UNCLEANED, read_tsv, run_study

BANDS = {"mu": (8, 13), "beta": (15, 29)}


def plain_erd(folder):
    """From the EDF files, with a Butterworth filter and none of our code."""
    rows = []
    for path in folder.glob("eeg/*_eeg.edf"):
        raw = mne.io.read_raw_edf(path, verbose="error")
        data, events = raw.get_data(), pd.read_csv(str(path).replace("eeg.edf", "events.tsv"), sep="\t")
        for band, edges in BANDS.items():
            sos = scipy.signal.butter(4, edges, "bandpass", fs=160, output="sos")
            for site in ("C3", "C4"):
                power = scipy.signal.sosfiltfilt(sos, data[raw.ch_names.index(site)] - data.mean(axis=0)) ** 2
                for event in events[events.trial_type != "rest"].itertuples():
                    at = round(event.onset * 160)
                    means = power[at + 80 : at + 561].mean(), power[at - 240 : at - 79].mean()
                    rows.append((folder.name, event.trial_type, site, band, *means))
    keys = ["participant_id", "condition", "site", "band"]
    means = pd.DataFrame(rows, columns=[*keys, "move", "reference"]).groupby(keys).mean()
    return 100 * (means.move / means.reference - 1)


@pytest.mark.slow
def test_physionet_agrees_with_plain_scipy_and_shows_the_groups_erd(physionet, tmp_path):
    conditions = {side: {"trial_type": side} for side in ("left", "right")}
    erd = {"kind": "erd", "epochs": "move", "sites": ["C3", "C4"], "bands": list(BANDS), "reference": [-1.5, -0.5]}
    erd["laterality"] = {"left": "C3", "right": "C4", "moved": {"left": "left", "right": "right"}, "lateralised": True}
    config = {
        "bids_root": str(physionet),
        "cleaning": UNCLEANED | {"reference": "average"},
        "epochs": {"move": {"conditions": conditions, "window": [-2, 4]}},
        "analyses": {"erd": erd | {"windows": {"move": [0.5, 3.5]}}},
    }
    table = read_tsv(run_study(config, tmp_path / "results") / "tables" / "erd.tsv")
    plain = pd.concat([plain_erd(folder) for folder in sorted(physionet.glob("sub-*"))])
    percent = table[table.measure == "erd_percent"].set_index(plain.index.names).value
    ours = percent[plain.index]
    sides = (plain.xs("C3", level="site") - plain.xs("C4", level="site")).unstack("condition")
    lateralised = percent.xs("lateralised", level="condition").droplevel("site")[sides.index]
    agreement = np.corrcoef(lateralised, (sides.right - sides.left) / 2)[0, 1]
    print(f"lateralised: r = {agreement:.3f}, {lateralised.groupby('band').mean().round(1).to_dict()}")
    assert agreement > 0.95
    print(f"r = {np.corrcoef(ours, plain)[0, 1]:.4f} over {len(ours)} values")
    assert len(ours) == 96
    assert np.corrcoef(ours, plain)[0, 1] > 0.95
    for band, expected in {"mu": -33, "beta": -26}.items():
        people = ours.xs(band, level="band").groupby("participant_id").mean()
        p = scipy.stats.ttest_1samp(people, 0).pvalue
        print(f"{band}: {people.mean():.1f}% (SciPy {plain.xs(band, level='band').mean():.1f}%), p = {p:.2g}")
        assert people.mean() == pytest.approx(expected, abs=3)
        assert p < 0.01
