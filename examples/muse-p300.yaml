# Rare against common pictures, on a four-channel headband. First get the recordings:
#   eegsearch data fetch muse-p300 --out examples/muse-p300
name: muse-p300
datasets:
  p300:
    files: muse-p300/subject{subject}/session*/*.csv
    classes: {other: 1, target: 2}
    segment: [0, 0.8]
    highpass: 1
    lowpass: 30
    paradigm: erp
space: auto
protocol:
  train: per-subject
  split_by: run
  outer_folds: 3
