"""Cutting one participant's epochs, and reading them back."""

from premotor.epochs.reading.trials import Trials
from support.running import UNCLEANED, read_tsv, run_study


class Cut:
    """The epochs `move` of sub-01, with cleaning switched off."""

    def __init__(self, folder, epochs, cleaning=None, **config):
        study = {"bids_root": str(folder / "bids"), "cleaning": UNCLEANED | (cleaning or {})}
        self.results = run_study(study | {"epochs": {"move": epochs}} | config, folder / "results")
        stem = f"{self.results}/sub-01/eeg/sub-01_desc-"
        names = ("clean_eeg.fif", "clean_eeg.json", "move_epo.json", "move_trials.tsv")
        paths = [self.results / f"{stem}{name}" for name in names]
        self.fif = paths[2].with_suffix(".fif")
        self.counts = self.results / f"{stem}move_counts.json"
        self.trials = Trials(*paths)
        self.table = read_tsv(paths[3])
        self.exclusions = read_tsv(self.results / "tables/exclusions.tsv")
        self.quality = read_tsv(self.results / "tables/quality.tsv")

    def onsets(self, condition):
        return self.table.query("kept and condition == @condition")["onset"].tolist()

    def data(self, pad=0.0):
        return {condition.name: condition.data for condition in self.trials.by_condition(pad)}

    @property
    def reasons(self):
        return self.table["reason"].fillna("").tolist()

    @property
    def notes(self):
        return self.counts.read_text(encoding="utf-8")
