# The study of this name, cut down to what two cores and ten PhysioNet subjects allow. It shows that it runs; it is no replication.
# For the paper's leaky split, add --set protocol.split_by=window.
name: eegnet-fusion-cut-down
datasets:
  physionet:
    files: eegmmidb/S{subject}/S{subject}R{run}.edf
    runs: [4, 8, 12]
    classes: {left: T1, right: T2}
    subjects: 1..10
    segment: [0, 4]
    notch: 60
    highpass: 2
    lowpass: 60
    filter_order: 5
space:
  - {model: eegnet-fusion, <<: &training {window: 0.5, batch_size: 64, epochs: 30, keep: best-loss}}
  - {model: eegnet, <<: *training}
  - {model: shallow, kernel: 13, pool: 35, pool_stride: 7, <<: *training}
  - {model: deep, kernel: 5, pool: 2, <<: *training}
protocol: {kind: holdout, split_by: subject, validation: 0.1, test: 0.2, compare: [model]}
