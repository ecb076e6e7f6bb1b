# The whole-search benchmark: 32 candidates, 2 x 2 folds. benchmarks/peer/nested_search.py is the same search in Python.
name: one-subject
seed: 1
datasets:
  physionet:
    files: eegmmidb/S{subject}/S{subject}R{run}.edf
    subjects: 1
    runs: [4, 8, 12]
    classes: {left: T1, right: T2}
    segment: [0, 4]
space:
  model: eegnet
  activation: [elu, relu]
  learning_rate: [0.001, 0.01]
  epochs: [5, 10, 15, 20]
  loss: [nll, cross-entropy]
  batch_size: 64
protocol:
  kind: nested-cv
  outer_folds: 2
  inner_folds: 2
