# A second study as the first release ran it. Never change it, its decisions or its tables to make a test pass.
bids_root: bids
seed: 0
cleaning: {highpass: 0.5, lowpass: 40, bad_channels: auto, reference: average, ica: {components: 7, label: iclabel}}
bands: {theta: [6, 9], mu: [9, 13]}

epochs:
  move:
    task: step
    conditions: {left: {trial_type: left}, right: {trial_type: right}}
    window: [-1.5, 2]

analyses:
  power: {kind: spectrum, epochs: move, sites: [Fp1, F8, C3, T8], bands: [theta, mu]}
  sources:
    kind: source_power
    epochs: move
    bands: [mu]
    windows: {rest: [-1.5, 0], move: [0.25, 1.75]}
    regions: [Precentral_L, Precentral_R, Occipital_Mid_L]
    head: {spacing: 15}
  networks: {kind: source_ica, of: sources, components: 2, restarts: 4}
  states: {kind: microstates, epochs: move, k: 4, restarts: 10, head: {spacing: 15}}
  wavelets:
    kind: connectivity
    epochs: move
    method: [plv, ppc, coherence, imaginary_coherence, absolute_imaginary_coherence, wpli, debiased_wpli]
    sites: [C3, C4, O1]
    bands: [mu]
    windows: {move: [0, 2]}
  tapers:
    kind: connectivity
    epochs: move
    method: coherence
    spectrum: multitaper
    laplacian: true
    sites: [F7, C3, C4, P8, O1]
    bands: [mu]
  network: {kind: graph, of: tapers, density: 0.6, weighted: true, per_node: false, nulls: 2}
  patterns: {kind: leida, epochs: move, bands: [theta], k: 3, max_samples: 500}
  hand: {kind: decoding, epochs: move, window: [0, 2], models: [csp_lda, tangent, lda], bands: [mu], sites: [C3, Cz, C4, P3, P4], components: 2}
