# The study of this name, cut down to what two cores and ten PhysioNet subjects allow. It shows that it runs; it is no replication.
name: input-shapes-cut-down
datasets:
  physionet:
    files: eegmmidb/S{subject}/S{subject}R{run}.edf
    runs: [4, 8, 12]
    classes: {left: T1, right: T2}
    subjects: 1..10
    segment: [0, 3]
    channels: [F7, F8, C3, C4]
    resample: 40
space:
  model: shape-cnn
  input_shape: [TxC, CxT, TxCx1, CxTx1, 1xTxC, 1xCxT, Tx1xC, Cx1xT]
  scale: none
  batch_size: 32
  epochs: 20
  patience: 10
  keep: best-loss
protocol: {kind: holdout, split_by: segment, validation: 0.2, test: {runs: 12}, compare: [input_shape]}
