"""The faults that are found in cutting trials, as the report tells of them."""

from premotor.core.findings import FaultKind

FAULTS: dict[str, FaultKind] = {
    "padding_artefacts": FaultKind(
        title="Artefacts beside kept trials",
        meaning="Kept trials beside which an artefact was bridged, as filters would have carried it into them.",
        methods="Where a span beside a kept trial was marked as bad or passed the limits of rejection, and filters "
        "would have carried it into the trial, it was replaced for that trial by the mirror image of the adjacent "
        "signal",
        overrule="Set `padding: recorded` in the set of epochs.",
    ),
}
