"""The sites, regions and hemispheres whose spectra are measured."""

from dataclasses import dataclass

from premotor.analyses.spectrum.settings import Hemispheres, Spectrum
from premotor.core.channels import find_channel
from premotor.core.errors import listing
from premotor.core.findings import Findings


@dataclass(frozen=True)
class Place:
    signals: list[str]
    """The electrodes or the site whose spectra are averaged."""
    region: str | None = None
    hemisphere: str | None = None


def side_names(settings: Spectrum, lesion: str | None) -> dict[str, str]:
    """What each side is called, with the one that an asymmetry counts as positive first."""
    if settings.lesion is None:
        return {"right": "right", "left": "left"}
    return {lesion: "lesioned", "left" if lesion == "right" else "right": "non_lesioned"} if lesion else {}


def region_places(settings: Spectrum, lesion: str | None, channels: list[str], findings: Findings) -> dict[str, Place]:
    sides, wanted = side_names(settings, lesion), {}
    if not sides:
        findings.exclude(f"{settings.lesion} is neither left nor right in participants.tsv, so no side can be named")
    for name, region in sorted(settings.regions.items()):
        if isinstance(region, Hemispheres):
            wanted[name] = Place([*region.left, *region.right], name)
            wanted |= {f"{name}_{label}": Place(getattr(region, side), name, label) for side, label in sides.items()}
        else:
            wanted[name] = Place(region, name)
    places = {}
    for name, place in wanted.items():
        if absent := [electrode for electrode in place.signals if not find_channel(electrode, channels)]:
            findings.exclude(f"{listing(absent)} is not recorded, or is bad and was not rebuilt", site=name)
        else:
            found = [str(find_channel(electrode, channels)) for electrode in place.signals]
            places[name] = Place(found, place.region, place.hemisphere)
    return places
