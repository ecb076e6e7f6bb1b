# Three networks and three classical models on imagined words and vowels, each tuned by nested cross-validation.
# (Cooney, Korik, Folli and Coyle 2020)
#
# It needs this folder beside this file, as downloaded:
#   coretto/     the imagined speech .mat files of Pressel Coretto and others 2017
#
# The paper's inter-subject mode reuses every inner trial of this search:  --set protocol.select=shared
# Its own selection rule is leaky, and is marked so:                       --set protocol.select_across_folds=true
name: imagined-speech
seed: 1

datasets:
  words:
    classes: [arriba, abajo, adelante, atras, derecha, izquierda]
    <<: &recordings
      files: coretto
      format: coretto
      resample: 128
      reject: flagged
      ica:
        remove: blinks
        # The paper's template is a blink of subject 1, which it does not print. This is a blink's usual fall from front to back.
        template: {F3: 1, F4: 1, C3: 0.4, C4: 0.4, P3: 0.2, P4: 0.2}
        threshold: 0.8
  vowels:
    classes: [a, e, i, o, u]
    <<: *recordings

space:
  # 128 candidates for each network, from 16 trainings a fold: the two losses are one, and shorter runs start longer ones.
  - model: [shallow, deep, eegnet]
    activation: [elu, square, relu, leaky-relu]
    learning_rate: [0.001, 0.01, 0.1, 1]
    epochs: [20, 40, 60, 80]
    loss: [nll, cross-entropy]
    optimizer: adam
    batch_size: 64
    keep: last
    scale: none
  - model: svm
    kernel: [linear, rbf, poly, sigmoid]
    c: [0.1, 1, 10, 100]
    gamma: [0.01, 0.1, 1, 10]
    scale: none
  - model: random-forest
    max_features: [4, 5, 6, 7]
    trees: [50, 100, 200, 500]
    leaf_size: [1, 2, 3, 4]
    scale: none
  - model: fbcsp-lda
    filter_pairs: [2, 3, 4, 5]
    bins: [2, 4, 6, 8]           # as in the paper's results; its methods say 6, 8, 10, 12
    features: [8, 10, 12, 14]
    scale: none

protocol:
  kind: nested-cv
  train: per-subject
  select: per-subject
  outer_folds: 4
  inner_folds: 4
  compare: [model]
