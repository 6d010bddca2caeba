"""The models by name, and the sections inside `kind: decoding`."""

from typing import Annotated, Literal, get_args

from pydantic import Field

from premotor.core.settings import Count, Positive, Settings

CovarianceModel = Literal["csp_lda", "tangent"]
PowerModel = Literal["logistic", "lda", "tree", "naive_bayes", "knn", "forest", "adaboost", "boosting"]
Ensemble = Literal["vote_hard", "vote_soft", "vote_weighted"]
Network = Literal["eegnet", "shallow", "conv2d", "conv3d", "multibranch", "cnn1d", "mcl_swt"]
Model = Literal[CovarianceModel, PowerModel, Ensemble, Network]

COVARIANCE_MODELS: tuple[str, ...] = get_args(CovarianceModel)
ENSEMBLES: tuple[str, ...] = get_args(Ensemble)
POWER_MODELS: tuple[str, ...] = (*get_args(PowerModel), *ENSEMBLES)
NETWORKS: tuple[str, ...] = get_args(Network)
GRID_NETWORKS = ("conv2d", "conv3d", "multibranch")
LINEAR_MODELS = (*COVARIANCE_MODELS, "logistic", "lda")
VOTERS = ("logistic", "lda", "tree", "forest", "naive_bayes", "knn")
# With `each`, the band or the site of the rows that use all of them.
ALL = "all"

Weight = Annotated[float, Field(ge=0)]


class Crops(Settings):
    """Pieces of the window. A model learns from each, and a trial's class is that of their mean probability."""

    length: Positive = 1.0
    """In seconds."""
    step: Positive = 0.1
    """Seconds from the start of one to the start of the next."""


class Training(Settings):
    """How networks are trained, and pre-trained: by Adam, on the cross-entropy."""

    passes: Count = 100
    """The most passes through the training trials."""
    batch: Annotated[int, Field(ge=2)] = 16
    """Trials, or crops, in one step."""
    learning_rate: Positive = 0.001
    """Adam's step size."""
    weight_decay: Weight = 0.0
    """Adam's L2 penalty."""
    validation: Annotated[float, Field(ge=0, le=0.5)] = 0.2
    """The share of the training data that is set aside to choose the best pass. With 0, the last pass counts."""
    patience: Count = 15
    """Training stops after this many passes without a lower loss on that share."""


class Transfer(Settings):
    """Pre-training on other participants, then tuning on one's own training trials."""

    folds: Annotated[int, Field(ge=2)] = 10
    """Participants are dealt into this many sets, and a network is pre-trained without each."""
    passes: Annotated[int, Field(ge=0)] = 15
    """Passes of tuning, with no early stopping."""


class Mirror(Settings):
    """The mirror contrastive loss of `mcl_swt`. With both weights 0, mirrored trials only double the data."""

    swap: tuple[str, str] = ("left", "right")
    """The two classes that are each other's mirror image. Any other is its own."""
    alpha: Weight = 0.2
    """The margin on each side of `beta`."""
    beta: Positive = 1.2
    """The distance that parts pairs of one class from pairs of two."""
    original_weight: Weight = 0.2
    """The weight of the pairs of recorded trials."""
    mirror_weight: Weight = 0.3
    """The weight of the pairs of a mirrored and a recorded trial."""


class Cluster(Settings):
    """What each long job asks SLURM for. A change here reruns nothing."""

    gpu: bool = False
    """Ask for a GPU for each network. A job uses one wherever PyTorch finds it, asked for or not."""
    minutes: Count = 120
    """The time limit, which doubles with each retry."""
