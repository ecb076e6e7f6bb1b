# The study imagined-speech in small, on simulated data: three networks and three classical models,
# each tuned for each subject by nested cross-validation.
# One selection for all subjects, from the same inner trials:  --set protocol.select=shared
name: imagined-speech-example
seed: 1

datasets:
  simulated:
    simulate: {subjects: 3, segments: 72, classes: 3, channels: 6, rate: 128, seconds: 4, difficulty: 0.1}

space:
  - model: [shallow, deep, eegnet]
    activation: [elu, square]
    learning_rate: [0.001, 0.01]
    epochs: [5, 10]
    loss: [nll, cross-entropy]
    batch_size: 12
  - model: svm
    kernel: [linear, rbf]
    c: [1, 10]
    gamma: [0.01, 0.1]
  - model: random-forest
    max_features: [4, 6]
    trees: [50, 100]
  - model: fbcsp-lda
    filter_pairs: [2, 3]
    features: [8, 12]

protocol:
  kind: nested-cv
  train: per-subject
  outer_folds: 3
  inner_folds: 2
  compare: [model]
