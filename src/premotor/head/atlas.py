"""The names of the AAL atlas's regions, and the lobes that they lie in. Quick to import."""

from functools import cache

from premotor.core.borrowed import AAL_NAMES
from premotor.core.labels import NOT_APPLICABLE
from premotor.core.text import read_text

# The last region of each lobe, in AAL's numbering.
_LOBES = {
    28: "frontal",
    30: "insula",
    42: "limbic",
    54: "occipital",
    56: "temporal",
    68: "parietal",
    70: "frontal",
    78: "subcortical",
    90: "temporal",
    116: "cerebellum",
}


@cache
def region_numbers() -> dict[str, int]:
    """Such as `Precentral_L`: 1."""
    lines = map(str.split, read_text(AAL_NAMES.path()).splitlines())
    return {name: int(number) for number, name in lines}


def region_name(number: int) -> str:
    return next((name for name, known in region_numbers().items() if known == number), NOT_APPLICABLE)


def lobe(number: int) -> str:
    return next(name for last, name in _LOBES.items() if number <= last) if number else NOT_APPLICABLE


NO_LOCATION = (
    "An extreme of a ratio of powers, or of a test statistic, is not the place of a source: it lies where the source "
    "has the largest share of the power, which can be several centimetres away."
)
# For the data dictionaries of the analyses that localise.
EXTREME_MEASURES = {
    f"{extreme}_{part}": f"The {meaning} the map's {word}."
    for extreme, word in {"max": "maximum", "min": "minimum"}.items()
    for part, meaning in {**{axis: f"MNI {axis} of" for axis in "xyz"}, "value": "value at"}.items()
}
ANATOMY_COLUMNS = {
    "extreme": "Whether the row is about the map's maximum or its minimum.",
    **{axis: f"The voxel's MNI152 {axis}, in mm." for axis in "xyz"},
    "hemisphere": "left, right, or midline at x = 0.",
    "lobe": "The lobe that the region belongs to.",
    "region": "The voxel's region in the AAL atlas.",
    "brodmann": "The voxel's Brodmann area, in the atlas that head.brodmann names.",
}
