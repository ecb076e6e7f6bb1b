# A first search, on simulated motor imagery: nothing to download.
#
#   eegsearch plan FILE    checks the file and the data, and shows the work
#   eegsearch run FILE     runs it; run it again to carry on after an interruption
name: quickstart
seed: 1

datasets:
  simulated:
    simulate: {subjects: 6, segments: 60, channels: 8, rate: 128, seconds: 2, difficulty: 0.2}

    # For your own recordings, replace 'simulate' with keys like these:
    # files: data/S{subject}/S{subject}R{run}.edf   # relative to this file
    # subjects: 1..10
    # runs: [4, 8, 12]
    # classes: {left: T1, right: T2}                # a name for each event label
    # segment: [0, 3]                               # seconds from the event

# One value is fixed and a list is searched. 'eegsearch models' lists every model and parameter.
space:
  model: eegnet
  learning_rate: [0.003, 0.01]
  epochs: [6, 12]          # both are scored from one training
  batch_size: 16

# Settings are chosen on the inner folds, and scored on subjects who took no part in the choice.
protocol:
  kind: nested-cv
  split_by: subject
  outer_folds: 3
  inner_folds: 2
