# The study of this name, cut down to what two cores and ten PhysioNet subjects allow. It shows that it runs; it is no replication.
name: convnet-structures-cut-down
datasets:
  first:
    subjects: 1..2
    <<: &recordings
      files: eegmmidb/S{subject}/S{subject}R{run}.edf
      runs: [4, 8, 12]
      classes: {left: T1, right: T2}
      segment: [0, 3]
      channels: [C3, Cz, C4]
      highpass: 4
      resample: 80
      reject: outliers
  second: {subjects: 3..4, <<: *recordings}
  third: {subjects: 5..10, <<: *recordings}
space:
  model: convnet
  filters: [[8, 16], [8, 16, 32], [8, 16, 32, 64], [8, 16, 32, 64, 128], [8, 16, 32, 64, 128, 256],
            [16, 8], [32, 16, 8], [64, 32, 16, 8], [128, 64, 32, 16, 8], [256, 128, 64, 32, 16, 8]]
  kernel: [3x8, 3x24, 3x40]
  window: 1.5
  stride: 0.75
  weight_decay: 0.0001
  batch_size: 64
  epochs: 4
  keep: best-accuracy
protocol: {kind: two-stage, select_on: [first, second], confirm_on: [third], split_by: segment, baseline: {model: eegnet}}
