# The study convnet-structures in small, on simulated data: all 30 structures are ranked on two groups of subjects,
# and the winner is tested against EEGNet on each subject of a third.
name: convnet-structures-example
seed: 1

datasets:
  first:
    simulate: {subjects: 1..2, <<: &signals {segments: 40, channels: 3, rate: 80, seconds: 0.8, difficulty: 0}}
    highpass: 4
  second:
    simulate: {subjects: 3..4, <<: *signals}
    highpass: 4
  third:
    simulate: {subjects: 5..10, <<: *signals}
    highpass: 4

space:
  model: convnet
  filters:
    - [8, 16]
    - [8, 16, 32]
    - [8, 16, 32, 64]
    - [8, 16, 32, 64, 128]
    - [8, 16, 32, 64, 128, 256]
    - [16, 8]
    - [32, 16, 8]
    - [64, 32, 16, 8]
    - [128, 64, 32, 16, 8]
    - [256, 128, 64, 32, 16, 8]
  kernel: [3x8, 3x24, 3x40]
  learning_rate: 0.003
  weight_decay: 0.0001
  batch_size: 8
  epochs: 4
  keep: best-accuracy

protocol:
  kind: two-stage
  select_on: [first, second]
  confirm_on: [third]
  split_by: segment
  baseline: {model: eegnet}
