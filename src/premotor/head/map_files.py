"""The names of a stage's source maps among its outputs."""

SIDECAR = "_volumes"


def map_outputs(*names: str) -> dict[str, str]:
    """For `Stage.outputs`: the image and the sidecar of each map, which `head.outputs.write_maps` writes."""
    endings = {"_image": ".nii.gz", SIDECAR: ".json"}
    return {name + part: name + ending for name in names for part, ending in endings.items()}
