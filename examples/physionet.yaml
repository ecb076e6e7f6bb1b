# Imagined left against right fist, tested on people whom the model never saw. First get the recordings:
#   eegsearch data fetch physionet --subjects 1..10 --runs 4,8,12 --out examples/eegmmidb
name: left-right
seed: 1
datasets:
  physionet:
    files: eegmmidb/S{subject}/S{subject}R{run}.edf   # relative to this file
    subjects: 1..10
    runs: [4, 8, 12]
    classes: {left: T1, right: T2}
    segment: [0, 3]                                   # seconds from the event
space:
  model: eegnet                                       # one value is fixed, a list is searched
  learning_rate: [0.001, 0.003]
  epochs: [10, 15]
  batch_size: 32
protocol:
  kind: nested-cv
  split_by: subject
  outer_folds: 5
  inner_folds: 2
