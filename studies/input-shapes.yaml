# Does the way a segment is laid out for a CNN change its accuracy? (Brain Sciences 13(2):240, 2023)
#
# It needs these folders beside this file, as downloaded:
#   bci-iv-2a/   BCI Competition IV 2a: the .gdf files and the evaluation sessions' label files
#   bci-iv-2b/   BCI Competition IV 2b, likewise
name: input-shapes
seed: 1

datasets:
  bci-iv-2a: {files: bci-iv-2a, format: bci-iv-2a, classes: [left, right], segment: [0, 4], reject: flagged}
  bci-iv-2b: {files: bci-iv-2b, format: bci-iv-2b, classes: [left, right], segment: [0, 4], reject: flagged}

space:
  model: shape-cnn
  # Tx1xC is the same network as TxC, and Cx1xT as CxT. Each pair is trained once and listed twice.
  input_shape: [TxC, CxT, TxCx1, CxTx1, 1xTxC, 1xCxT, Tx1xC, Cx1xT]
  scale: none                    # the network's first layer normalises the raw signal
  optimizer: adam
  learning_rate: 0.001
  batch_size: 32
  epochs: 500                    # a ceiling: patience ends the training
  patience: 20
  keep: best-loss

protocol:
  kind: holdout
  split_by: segment
  validation: 0.2                # of the training sessions
  test: {sessions: [E, 4, 5]}    # the evaluation sessions: E in 2a, 4 and 5 in 2b
  compare: [input_shape]
