# Stopped with trials finished, queued, and interrupted after a checkpoint.
name: half-finished
seed: 4
datasets:
  small: {files: segments.npz}
space:
  - {model: eegnet, filters: 2, kernel: 16, pointwise: 4, learning_rate: [0.001, 0.003, 0.01], epochs: 90, batch_size: 2,
     window: 0.5, stride: 0.015625}
  - {model: svm, levels: 3, c: [0.1, 10]}
strategy: halving
protocol: {kind: nested-cv, split_by: subject, outer_folds: 2, inner_folds: 2}
