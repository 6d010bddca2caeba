format_version: 1
sub-01: {ica: fit-ce02c8, remove_components: [0]}
sub-03: {ica: fit-e1d2af, keep_components: [0], remove_components: [6]}
