"""Training a network on trials × sites × samples, with early stopping on a share of those same trials."""

import math
from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from premotor.analyses.decoding import options
from premotor.analyses.decoding.evaluation import Predictor, Training
from premotor.analyses.decoding.mirror import Mirroring
from premotor.analyses.decoding.networks import Shape, build
from premotor.analyses.decoding.splits import inner_folds
from premotor.core.errors import PremotorError
from premotor.io.arrays import Array

_TRIALS_AT_ONCE = 32
Weights = dict[str, Tensor]

# The first optimiser imports for two seconds. Made here, it does so once for all jobs that fork from one process.
torch.optim.Adam([torch.zeros(1)])


@dataclass(frozen=True)
class Recipe:
    model: str
    shape: Shape
    crops: list[slice]
    settings: options.Training
    mirror: Mirroring | None = None


class Decoder(nn.Module):
    """A network with the scaling of its input: each site's mean, and one SD for all, which keeps their ratios."""

    mean: Tensor
    sd: Tensor

    def __init__(self, recipe: Recipe) -> None:
        super().__init__()
        self.recipe, self.network = recipe, build(recipe.model, recipe.shape)
        self.register_buffer("mean", torch.zeros(recipe.shape.sites, 1))
        self.register_buffer("sd", torch.ones(()))

    def scale_to(self, signals: Array) -> None:
        mean = signals.mean(axis=(0, 2), dtype=float)[:, None]
        self.mean.copy_(torch.from_numpy(mean))
        self.sd.fill_(math.sqrt(np.mean([np.square(trial - mean).mean() for trial in signals])) or 1.0)

    def loss(self, signals: Array, labels: Array) -> Tensor:
        inputs, targets = self._scaled(signals), torch.as_tensor(labels, device=self.sd.device)
        if not (mirror := self.recipe.mirror):
            return functional.cross_entropy(self.network(inputs), targets)
        features = self.network.body(torch.cat([inputs, mirror.signals(inputs)]))
        entropy = functional.cross_entropy(self.network.head(features), torch.cat([targets, mirror.labels(targets)]))
        # The paper's margins are for features of unit length. Without that, the loss flattens the features.
        original, mirrored = functional.normalize(features).chunk(2)
        return entropy + mirror.loss(original, mirrored, targets)

    @torch.no_grad()
    def probabilities(self, features: Array) -> Array:
        """The mean over each trial's crops, and over its mirror image with the classes swapped back."""
        self.eval()
        parts = []
        for start in range(0, len(features), _TRIALS_AT_ONCE):
            inputs = self._scaled(features[start : start + _TRIALS_AT_ONCE])
            views = [self.network(inputs[..., crop]).softmax(dim=1) for crop in self.recipe.crops]
            if mirror := self.recipe.mirror:
                images = (self.network(mirror.signals(inputs[..., crop])) for crop in self.recipe.crops)
                views += [logits.softmax(dim=1)[:, mirror.classes] for logits in images]
            parts.append(torch.stack(views).mean(dim=0))
        if not (joined := torch.cat(parts)).isfinite().all():
            raise PremotorError(f"The training of {self.recipe.model} diverged. Lower training.learning_rate.")
        return joined.cpu().numpy()

    def _scaled(self, signals: Array) -> Tensor:
        return (torch.as_tensor(signals, dtype=torch.float32, device=self.sd.device) - self.mean) / self.sd


def fit_network(training: Training, recipe: Recipe, pretrained: Weights | None = None) -> dict[str, Predictor]:
    return {recipe.model: train(training, recipe, pretrained)}


def train(training: Training, recipe: Recipe, pretrained: Weights | None = None) -> Decoder:
    """A pre-trained network keeps the scaling that it learnt with."""
    torch.set_num_threads(1)  # Sums then come out the same on any number of cores.
    torch.manual_seed(training.seed)
    decoder, settings = Decoder(recipe), recipe.settings
    if pretrained:
        decoder.load_state_dict(pretrained)
    else:
        decoder.scale_to(training.features)
    decoder.to("cuda" if torch.cuda.is_available() else "cpu")
    learning, watching = _set_aside(training, settings.validation)
    optimiser = torch.optim.Adam(
        decoder.parameters(), settings.learning_rate, weight_decay=settings.weight_decay, fused=True
    )
    rng = np.random.default_rng(training.seed)
    best, lowest, waited = None, math.inf, 0
    for _ in range(settings.passes):
        decoder.train()
        for signals, labels in _batches(training, learning, recipe, rng):
            optimiser.zero_grad()
            decoder.loss(signals, labels).backward()
            optimiser.step()
            decoder.network.constrain()
        if len(watching):
            true = decoder.probabilities(training.features[watching])[range(len(watching)), training.labels[watching]]
            if (loss := -np.log(np.maximum(true, 1e-12)).mean()) < lowest:
                best, lowest, waited = deepcopy(decoder.state_dict()), loss, 0
            elif (waited := waited + 1) >= settings.patience:
                break
    if best:
        decoder.load_state_dict(best)
    return decoder


def _set_aside(training: Training, share: float) -> tuple[Array, Array]:
    folds = inner_folds(training.labels, training.groups, round(1 / share), training.seed) if share else []
    return folds[0] if folds else (np.arange(len(training.labels)), np.arange(0))


def _batches(
    training: Training, trials: Array, recipe: Recipe, rng: np.random.Generator
) -> Iterator[tuple[Array, Array]]:
    """Crops are cut as they are needed. Batches are of even size, as one of a single trial cannot be normalised."""
    pairs = rng.permutation([(trial, crop) for trial in trials for crop in range(len(recipe.crops))])
    count = max(1, min(math.ceil(len(pairs) / recipe.settings.batch), len(pairs) // 2))
    for batch in np.array_split(pairs, count):
        signals = np.stack([training.features[trial, :, recipe.crops[crop]] for trial, crop in batch])
        yield signals, training.labels[batch[:, 0]]
