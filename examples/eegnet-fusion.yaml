# The study eegnet-fusion in small, on simulated data: four networks on half-second windows, tested on unseen subjects.
# The paper's leaky split is:  --set protocol.split_by=window
name: eegnet-fusion-example
seed: 1

datasets:
  simulated:
    simulate: {subjects: 10, segments: 30, channels: 8, rate: 160, seconds: 4, difficulty: 0.2}
    notch: 60
    highpass: 2
    lowpass: 60
    filter_order: 5

space:
  - model: eegnet-fusion
    <<: &training
      window: 0.5
      learning_rate: 0.003
      batch_size: 64
      epochs: 6
      keep: best-accuracy
  - {model: eegnet, <<: *training}
  - {model: shallow, kernel: 13, pool: 35, pool_stride: 7, <<: *training}
  - {model: deep, kernel: 5, pool: 2, <<: *training}

protocol:
  kind: holdout
  split_by: subject
  validation: 0.1
  test: 0.2
  compare: [model]
