# first_results.tar.xz is what the first release wrote for this study, less figures, pages and logs. Never change either.
bids_root: bids
cleaning:
  channel_types: {Fp2: misc, F3: misc, Fz: misc, F4: misc, T7: misc, T8: misc, P7: misc, P3: misc, Pz: misc, P4: misc, O2: misc}
  highpass: 0.5
  lowpass: 8
  resample: 24
  ica: {components: 7, label: eog}
epochs:
  move: {task: step, conditions: {left: {trial_type: left}, right: {trial_type: right}}, window: [-0.5, 0.5]}
analyses:
  cnv: {kind: potential, epochs: move, sites: [Cz], means: {late: [-0.25, 0]}}
