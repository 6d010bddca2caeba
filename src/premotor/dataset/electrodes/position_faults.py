"""The faults that are found in electrodes' positions, as the report tells of them."""

from premotor.core.findings import FaultKind

FAULTS = {
    "stray_positions": FaultKind(
        title="Stray electrode positions",
        meaning="Electrodes whose position in electrodes.tsv is impossible beside the others', and was not used.",
        methods="Electrode positions that lay off the head that the others outlined, on another electrode, or far from "
        "the place of their name were replaced by the standard cap's where that was known, and were else left out",
        overrule="Correct the position in `electrodes.tsv`, or name the cap under `cleaning.montage`.",
    )
}
