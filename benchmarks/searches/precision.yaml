# What bfloat16 does to accuracy: EEGNet on ten PhysioNet subjects, tested on people that it never saw.
#
#   eegsearch run benchmarks/searches/precision.yaml --set datasets.physionet.files=DIR/eegmmidb
name: precision
seed: 1
datasets:
  physionet:
    files: eegmmidb
    subjects: 1..10
    runs: [4, 8, 12]
    classes: {left: T1, right: T2}
    segment: [0, 3]
space:
  model: eegnet
  precision: [float32, bfloat16]
  learning_rate: 0.003
  epochs: 15
  batch_size: 32
protocol:
  kind: holdout
  split_by: subject
  validation: 0.1
  test: 0.3
  repeats: 5
  compare: [precision]
