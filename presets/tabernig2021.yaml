# Tabernig et al. (2021): does a reflex, given as a BCI's feedback, change the next trial's desynchronisation?
#
# Departures from the paper:
#   - The BCI is replayed, so "after an activation" means the replay's, which may differ from the one on the day.
#   - The frequency is picked by the lowest signed r² at the Laplacian, where the paper read maps by eye. Name the
#     foot yourself; the maps are in the report.
#   - It does not list its Laplacian's electrodes or its window at rest. These are ours.
#   - The stimulus, five pulses in 21 ms, is bridged in the EEG before any filter. The paper does not tell of that.
#   - Desynchronisation is negative, and positive in the paper. Its accuracy is `gated_accuracy`.
#   - A random intercept stands for its compound symmetry. They are one model unless the correlation is negative.
#
# Names to give:
#   CALIBRATION_TASK (task: calibration, screening): the recordings made first, without feedback
#   REFLEX_TASK (task: nwr, reflex): the BCI with the reflex as feedback
#   VIRTUAL_TASK (task: vr, virtual): the BCI with virtual reality as feedback
#   IMAGERY_CUE (event: imagery, mi, cue): the cue to imagine the chosen foot, in all three tasks
#   STIMULUS (event: stimulus, stim): the start of the electrical stimulus
#   EMG_CHANNEL (channel: ta, emg): the tibialis anterior's EMG, as a channel or a physio column

# Eight channels are too few for ICA, and for finding or rebuilding a bad one.
cleaning:
  highpass: 0.5
  lowpass: 40
  butterworth: 2
  bad_channels: marked
  interpolate: false
  reference: average
  ica: null
  stimulation: {events: {trial_type: STIMULUS}, window: [-0.001, 0.03]}

sites:
  CzLAP: {centre: Cz, minus: [F3, F4, C3, C4, Pz]}

epochs:
  calibration:
    task: CALIBRATION_TASK
    conditions: {imagery: {trial_type: IMAGERY_CUE}}
    window: [-2.5, 2.5]
  feedback:
    task: [REFLEX_TASK, VIRTUAL_TASK]
    conditions:
      intrinsic: {task: REFLEX_TASK, trial_type: IMAGERY_CUE}
      extrinsic: {task: VIRTUAL_TASK, trial_type: IMAGERY_CUE}
    window: [-2.5, 3]

analyses:
  maps:
    kind: spectrum
    epochs: calibration
    sites: [Cz, CzLAP]
    windows: {rest: [-2.5, -0.5], imagery: [0.5, 2.5]}
    segment: 1
    peak_alpha: null
    r2: {rest_window: rest, band: [8, 30], pick_from: [Cz]}
  bci:
    kind: bci_replay
    epochs: feedback
    site: CzLAP
    calibration: {cues: {task: CALIBRATION_TASK, trial_type: IMAGERY_CUE}}
  reflex:
    kind: reflex
    epochs: feedback
    stimulus: {trial_type: STIMULUS}
    channels: [EMG_CHANNEL]

statistics:
  reflex_on_amplitude: &reflex
    analysis: bci
    trials: true
    where: {measure: task_amplitude, condition: intrinsic}
    variables:
      size: {analysis: reflex, trials: true, where: {measure: reflex_size}, by: [session, trial]}
      last_reflex: {previous: size}
    test: mixed
    formula: "value ~ last_reflex + (1 | participant_id)"
  reflex_on_erd: {<<: *reflex, where: {measure: amplitude_change_percent, condition: intrinsic}}

  feedback_on_amplitude: &feedback
    analysis: bci
    trials: true
    where: {measure: task_amplitude, after_activation: 1}
    variables:
      activation: {where: {measure: detected}, by: [session, trial]}
      after_activation: {previous: activation}
    test: mixed
    formula: "value ~ condition + (1 | participant_id)"
    levels: {condition: [extrinsic, intrinsic]}
  feedback_on_erd: {<<: *feedback, where: {measure: amplitude_change_percent, after_activation: 1}}
