"""The kinds of analysis, and the settings class of each."""

import pkgutil

from premotor.analyses._shared.base import Analysis

KINDS = {
    "potential": "premotor.analyses.potential.settings:Potential",
    "erd": "premotor.analyses.erd.settings:Erd",
    "source_power": "premotor.analyses.source_power.settings:SourcePower",
    "source_ica": "premotor.analyses.source_ica.settings:SourceIca",
    "microstates": "premotor.analyses.microstates.settings:Microstates",
    "connectivity": "premotor.analyses.connectivity.settings:Connectivity",
    "graph": "premotor.analyses.graph.settings:Graph",
    "leida": "premotor.analyses.leida.settings:Leida",
    "spectrum": "premotor.analyses.spectrum.settings:Spectrum",
    "movement": "premotor.analyses.movement.settings:Movements",
    "reflex": "premotor.analyses.reflex.settings:Reflex",
    "bci_replay": "premotor.analyses.bci_replay.settings:BciReplay",
    "decoding": "premotor.analyses.decoding.settings:Decoding",
    "custom": "premotor.analyses.custom.settings:Custom",
}


def settings_class(kind: str) -> type[Analysis]:
    return pkgutil.resolve_name(KINDS[kind])
