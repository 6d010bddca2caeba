"""Pre-training a network without some participants, and scoring one."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import torch

from premotor.analyses.decoding.electrodes import dense_grid
from premotor.analyses.decoding.evaluation import Training, draw_seed
from premotor.analyses.decoding.features import crop_slices
from premotor.analyses.decoding.mirror import Mirroring
from premotor.analyses.decoding.networks import Shape
from premotor.analyses.decoding.options import GRID_NETWORKS
from premotor.analyses.decoding.reading import Reader
from premotor.analyses.decoding.settings import NetworkSettings, PretrainingSettings
from premotor.analyses.decoding.splits import TooFew, training_groups
from premotor.analyses.decoding.tabulating import Scorer, exclude_all
from premotor.analyses.decoding.training import Recipe, fit_network, train
from premotor.core.findings import Findings
from premotor.core.job import Job
from premotor.core.labels import natural_key
from premotor.io.arrays import Array


def pretrain(job: Job[PretrainingSettings]) -> None:
    """The file names whom the network has seen, and for whom it is meant."""
    model, fold = job.settings.model, job.settings.fold
    # It learns from all trials of the others, however a participant's own are split afterwards.
    settings = job.settings.analysis.model_copy(update={"split": "trial", "train_on": {}})
    people = sorted({participant for participant, _ in job.settings.sessions}, key=natural_key)
    saved: dict[str, Any] = {"for": people[fold - 1 :: job.settings.folds]}
    try:
        if saved["for"]:
            reader = Reader(job, settings, Findings(), unread=saved["for"])
            design, signals = reader.design, _signals(reader)
            recipe, groups = _recipe(model, reader, signals), training_groups(design, "participant")
            seed = draw_seed(job.settings.seed, "pretraining", fold)
            weights = train(Training(signals, design.label, groups, seed), recipe).cpu().state_dict()
            saved |= {"seen": np.unique(design.participant).tolist(), "sites": reader.sites, "weights": weights}
    except TooFew as reason:
        saved["fault"] = f"there is no one to pre-train on: {reason}"
    torch.save(saved, job.outputs[f"weights_{model}"])


def decode(job: Job[NetworkSettings]) -> None:
    settings, model = job.settings.analysis, job.settings.model
    findings = Findings(job.participant, job.session)
    try:
        saved = _pretrained(job, model) if settings.transfer else {}
        reader = Reader(job, settings, findings, saved.get("sites"))
        scorer, signals = Scorer(job, reader, findings), _signals(reader)
        recipe = _recipe(model, reader, signals)
        if settings.transfer:
            tuning = settings.training.model_copy(update={"passes": settings.transfer.passes, "validation": 0})
            recipe = replace(recipe, settings=tuning)
        scorer.score(partial(fit_network, recipe=recipe, pretrained=saved.get("weights")), signals)
    except TooFew as reason:
        exclude_all(job, findings, str(reason))
    if torch.cuda.is_available():
        findings.note(f"{model} was trained on a GPU, where the same seed need not give the same scores.")
    findings.write(job.outputs["findings"])


def _pretrained(job: Job[NetworkSettings], model: str) -> dict[str, Any]:
    files = (torch.load(path, weights_only=True, mmap=True) for path in job.inputs[f"weights_{model}"])
    (saved,) = (one for one in files if job.participant in one["for"])
    if "fault" in saved:
        raise TooFew(saved["fault"])
    if job.participant in saved["seen"]:
        raise ValueError(f"{job.participant} was among those that {model} was pre-trained on")
    return saved


def _signals(reader: Reader) -> Array:
    return reader.features(lambda data: data.astype(np.float32), phases=reader.settings.input == "eigenvectors")


def _recipe(model: str, reader: Reader, signals: Array) -> Recipe:
    settings = reader.settings
    crops = crop_slices(settings.crops, signals.shape[-1], reader.sfreq)
    grid = dense_grid(reader.sites, reader.positions).tolist() if model in GRID_NETWORKS else None
    shape = Shape(len(reader.sites), crops[0].stop, len(reader.classes), reader.sfreq, grid)
    mirror = Mirroring.of(reader.sites, reader.classes, settings.mirror) if model == "mcl_swt" else None
    return Recipe(model, shape, crops, settings.training, mirror)
