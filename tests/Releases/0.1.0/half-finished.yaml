# Stopped with trials finished, queued, and interrupted after a checkpoint.
name: half-finished
seed: 4
datasets:
  small: {files: segments.npz}
space:
  - {model: eegnet, filters: 2, kernel: 16, pointwise: 4, learning_rate: [0.001, 0.003, 0.01], epochs: 180, batch_size: 8}
  - {model: svm, levels: 3, c: [0.1, 10]}
strategy: halving
protocol: {kind: nested-cv, split_by: subject, outer_folds: 2, inner_folds: 2}
