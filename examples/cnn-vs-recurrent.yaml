# The study cnn-vs-recurrent in small, on simulated data: a plain CNN against three recurrent networks, on four classes.
# From each subject to every other:  --set protocol.kind=transfer
name: cnn-vs-recurrent-example
seed: 1

datasets:
  simulated:
    simulate: {subjects: 3, sessions: [T, E], segments: 160, classes: 4, channels: 8, rate: 128, seconds: 1.5, difficulty: 0}

space:
  - model: cnn
    optimizer: sgd
    learning_rate: 0.03
    weight_decay: 0.01
    <<: &training
      augment: subsample
      batch_size: 32
      epochs: 8
  - model: [lstm, cnn-lstm, cnn-gru]
    optimizer: adam
    learning_rate: 0.003
    <<: *training

protocol:
  kind: holdout
  split_by: segment
  validation: 0.08
  test: {sessions: [E]}
  compare: [model]
