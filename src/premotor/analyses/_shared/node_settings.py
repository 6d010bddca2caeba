"""The keys that choose a network's nodes, bands and windows."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BeforeValidator, Field

from premotor.analyses._shared.base import Analysis, Context, Planning
from premotor.analyses._shared.head_checks import head_problems
from premotor.analyses._shared.stage_settings import StageSettings
from premotor.core.channels import channel_key
from premotor.core.errors import listing, unknown
from premotor.core.settings import OneOrMore, Problem, Settings, Window
from premotor.head.atlas import region_numbers
from premotor.head.settings import HeadSettings
from premotor.io.arrays import in_time_order

WHOLE_EPOCH = "epoch"


class SurfaceLaplacian(Settings):
    """Current source density from spherical splines (Perrin et al. 1989), as MNE computes it."""

    stiffness: Annotated[float, Field(ge=2)] = 4
    """The splines' order."""
    smoothing: Annotated[float, Field(ge=0, lt=1)] = 1e-5
    """The splines' regularisation."""
    terms: Annotated[int, Field(ge=7)] = 50
    """Legendre terms in the splines."""
    min_channels: Annotated[int, Field(ge=5)] = 19
    """The fewest electrodes from which it is estimated."""


def as_switch(given: Any) -> Any:
    """A config file's words arrive as text, which a key of several types would not read as true or false."""
    words = dict.fromkeys(["true", "yes", "on"], True) | dict.fromkeys(["false", "no", "off"], False)
    return words.get(given.lower(), given) if isinstance(given, str) else given


def _on_or_off(given: Any) -> Any:
    given = as_switch(given)
    return ({} if given else None) if isinstance(given, bool) else given


class NodeAnalysis(Analysis):
    """An analysis of the signals at several nodes."""

    epochs: str
    """The name of a set of epochs."""
    bands: OneOrMore[str]
    """Names of bands."""
    windows: dict[str, Window] = {}
    """Named windows to measure in. By default there is one, `epoch`, which is the whole epoch."""
    sites: OneOrMore[str] = ["all"]
    """The nodes: electrodes and named sites, or `all` for every electrode."""
    laplacian: Annotated[SurfaceLaplacian | None, BeforeValidator(_on_or_off)] = None
    """`true`, or its settings: take the surface Laplacian of the whole cap before the sites are formed."""
    regions: OneOrMore[str] | None = None
    """In place of `sites`: AAL regions such as `Precentral_L`, or `all` for the cortical ones, through eLORETA."""
    head: HeadSettings = HeadSettings()
    """The head model behind `regions`."""
    rebuilt: Literal["flag", "drop"] = "flag"
    """A node that holds an interpolated channel is kept and flagged, or left out."""

    @property
    def needed_head(self) -> HeadSettings | None:
        return self.head if self.regions else None

    def named_windows(self, extent: tuple[float, float]) -> dict[str, tuple[float, float]]:
        return in_time_order(self.windows) or {WHOLE_EPOCH: extent}

    def job_settings(self, planning: Planning) -> StageSettings[Analysis]:
        return NodeSettings(analysis=self, channel_order=planning.context.channels, **planning.shared)

    def problems(self, context: Context) -> Iterator[Problem]:
        yield from context.site_problems("sites", self.sites)
        yield from context.band_problems("bands", self.bands, self.epochs)
        for name, window in self.windows.items():
            yield from context.window_problems(f"windows.{name}", window, self.epochs)
        key, nodes = ("regions", self.regions) if self.regions else ("sites", self.sites)
        if nodes != ["all"] and len(set(nodes)) < 2:
            yield Problem(key, "one node makes no network. List two or more, or write `all`.")
        yield from self._overlap_problems(context)
        if self.laplacian and 0 < len(context.channels) < self.laplacian.min_channels:
            yield Problem(
                "laplacian",
                f"{len(context.channels)} electrodes are fewer than its min_channels ({self.laplacian.min_channels}). "
                "Name a Laplacian of chosen electrodes under `sites` instead.",
            )
        if self.regions:
            if self.laplacian or self.sites != ["all"]:
                yield Problem(
                    "regions", "the nodes are either regions or on the scalp. Remove `sites` and `laplacian`."
                )
            for name in self.regions if self.regions != ["all"] else []:
                if name not in region_numbers():
                    yield Problem("regions", unknown("AAL region", name, region_numbers()))
            yield from head_problems(self.head, context, self.epochs)

    def _overlap_problems(self, context: Context) -> Iterator[Problem]:
        electrodes = {
            name: set(map(channel_key, context.sites[name].electrodes if name in context.sites else [name]))
            for name in self.sites
        }
        if pairs := [f"{a} and {b}" for a, b in combinations(electrodes, 2) if electrodes[a] & electrodes[b]]:
            yield Problem(
                "sites",
                f"these nodes share an electrode, which alone locks their phases: {listing(pairs)}. "
                "Choose sites that share none, or read only measures that ignore zero lag, such as wpli.",
                fatal=False,
            )


N = TypeVar("N", bound=NodeAnalysis, covariant=True)


@dataclass(frozen=True, kw_only=True)
class NodeSettings(StageSettings[N]):
    analysis: N
    channel_order: list[str]
    """One order for the study, so that a pair has one name whatever a recording's order."""
