# 24 trainings a fold on ten PhysioNet subjects, for comparing strategies with the full grid.
# Fetch the recordings in this folder (eegsearch data fetch physionet --subjects 1..10), or set datasets.physionet.files.
name: eegnet-grid
seed: 1

datasets:
  physionet:
    files: eegmmidb/S{subject}/S{subject}R{run}.edf
    subjects: 1..10
    runs: [4, 8, 12]
    classes: {left: T1, right: T2}
    segment: [0, 3]
    resample: 64

space:
  model: eegnet
  learning_rate: [0.0003, 0.001, 0.003, 0.01]
  dropout: [0.25, 0.5]
  kernel: [8, 16, 32]
  epochs: [5, 10, 15]
  batch_size: 32

protocol:
  kind: nested-cv
  split_by: subject
  outer_folds: 5
  inner_folds: 2
