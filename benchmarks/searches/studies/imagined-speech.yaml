# The study of this name, cut down to what two cores and ten PhysioNet subjects allow. It shows that it runs; it is no replication.
name: imagined-speech-cut-down
datasets:
  physionet:
    files: eegmmidb/S{subject}/S{subject}R{run}.edf
    runs: [4, 8, 12]
    classes: {left: T1, right: T2}
    subjects: 1..3
    segment: [0, 4]
    channels: [F3, F4, C3, C4, P3, P4]
    resample: 128
space:
  - model: [shallow, deep, eegnet]
    activation: [elu, square, relu, leaky-relu]
    learning_rate: [0.001, 0.01, 0.1, 1]
    epochs: [5, 10, 15, 20]
    loss: [nll, cross-entropy]
    batch_size: 64
  - {model: svm, kernel: [linear, rbf, poly, sigmoid], c: [0.1, 1, 10, 100], gamma: [0.01, 0.1, 1, 10]}
  - {model: random-forest, max_features: [4, 5, 6, 7], trees: [50, 100, 200, 500], leaf_size: [1, 2, 3, 4]}
  - {model: fbcsp-lda, filter_pairs: [2, 3, 4, 5], bins: [2, 4, 6, 8], features: [8, 10, 12, 14]}
protocol: {kind: nested-cv, train: per-subject, outer_folds: 2, inner_folds: 2, compare: [model]}
