# Every model of the release, each with other input settings, as small as it can be.
name: every-model
seed: 3
datasets:
  small: {files: segments.npz}
space:
  - {model: eegnet, filters: 2, kernel: 16, pointwise: 4, epochs: 3, batch_size: 8}
  - {model: shallow, filters: 3, kernel: 9, pool: 20, pool_stride: 10, epochs: 3, scale: global}
  - {model: deep, filters: [3, 4], kernel: 5, pool: 2, epochs: 3, crop: [0.25, 1], scale: example}
  - {model: eegnet-fusion, filters: [2, 2], kernel: [8, 16], pointwise: [2, 3], separable_kernel: [4, 8], epochs: 3,
     augment: noise}
  - {model: convnet, filters: [3, 2], epochs: 3, augment: subsample, optimizer: sgd}
  - {model: shape-cnn, filters: [3], kernel: [5], separable_kernel: [3], epochs: 3, window: 0.5, stride: 0.25}
  - {model: cnn, filters: [3, 4], epochs: 3, channels: [C3, C4], keep: best-loss}
  - {model: lstm, units: [4], epochs: 3, scale: none}
  - {model: cnn-lstm, filters: [3, 4], steps: 4, units: 3, epochs: 3, loss: binary-cross-entropy}
  - {model: cnn-gru, filters: [3, 4], steps: 4, units: 3, epochs: 3, optimizer: adamw, weight_decay: 0.1}
  - {model: svm, levels: 3, window: 0.5}
  - {model: random-forest, levels: 3, trees: 5, augment: noise}
  - {model: fbcsp-lda, bands: [8-12, 12-28], features: 3}
protocol: {kind: holdout, split_by: subject, validation: 0.25, test: 0.25, compare: [model]}
