# The study of this name, cut down to what two cores and ten PhysioNet subjects allow. It shows that it runs; it is no replication.
name: cnn-vs-recurrent-cut-down
datasets:
  physionet:
    files: eegmmidb/S{subject}/S{subject}R{run}.edf
    runs: [4, 8, 12]
    classes: {left: T1, right: T2}
    subjects: 1..10
    segment: [0, 3]
    resample: 80
space:
  - {model: cnn, optimizer: sgd, weight_decay: 0.01, <<: &training {augment: subsample, scale: none, batch_size: 32, epochs: 10}}
  - {model: [lstm, cnn-lstm, cnn-gru], <<: *training}
protocol: {kind: holdout, split_by: segment, validation: 0.08, test: {runs: 12}, compare: [model]}
