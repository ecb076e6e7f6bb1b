# The study input-shapes in small, on simulated data: one CNN with its input laid out in eight ways,
# trained on one session and tested on another.
name: input-shapes-example
seed: 1

datasets:
  simulated:
    simulate: {subjects: 5, sessions: [T, E], segments: 80, channels: 3, rate: 64, seconds: 1, difficulty: 0}

space:
  model: shape-cnn
  input_shape: [TxC, CxT, TxCx1, CxTx1, 1xTxC, 1xCxT, Tx1xC, Cx1xT]
  scale: none
  learning_rate: 0.003
  batch_size: 16
  epochs: 12
  patience: 6
  keep: best-loss

protocol:
  kind: holdout
  split_by: segment
  validation: 0.2
  test: {sessions: [E]}
  compare: [input_shape]
