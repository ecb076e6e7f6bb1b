# Which of 30 ConvNet structures decodes left against right hand best? (Abibullaev, Dolzhikova and Zollanvari 2020)
# The structure with the best mean over three data sets is then tested against EEGNet on each subject of a fourth.
#
# It needs these folders beside this file, as downloaded:
#   eegmmidb/    PhysioNet's motor imagery recordings: eegsearch data fetch physionet
#   weibo2014/   the .mat files of Yi and others 2014
#   bci-iv-2a/   BCI Competition IV 2a: the .gdf files and the evaluation sessions' label files
#   bci-iv-2b/   BCI Competition IV 2b, likewise
name: convnet-structures
seed: 1

datasets:
  physionet:
    files: eegmmidb/S{subject}/S{subject}R{run}.edf
    runs: [4, 8, 12]
    classes: {left: T1, right: T2}
    <<: &preparation
      segment: [0, 4]
      highpass: 4
      filter_order: 4
      resample: 80
      reject: [outliers, channels]
  weibo2014: {files: weibo2014, format: weibo2014, classes: [left, right], <<: *preparation}
  bci-iv-2a: {files: bci-iv-2a, format: bci-iv-2a, classes: [left, right], <<: *preparation}
  bci-iv-2b: {files: bci-iv-2b, format: bci-iv-2b, classes: [left, right], <<: *preparation}

space:
  model: convnet
  filters:
    - [8, 16]
    - [8, 16, 32]
    - [8, 16, 32, 64]
    - [8, 16, 32, 64, 128]
    - [8, 16, 32, 64, 128, 256]
    - [16, 8]
    - [32, 16, 8]
    - [64, 32, 16, 8]
    - [128, 64, 32, 16, 8]       # with 3x8, the published winner
    - [256, 128, 64, 32, 16, 8]
  kernel: [3x8, 3x24, 3x40]
  window: 1.5                    # cut after the split; a segment's prediction is the mean over its windows
  stride: 0.75
  optimizer: adam
  learning_rate: 0.001
  weight_decay: 0.0001
  batch_size: 64
  epochs: 150
  keep: best-accuracy
  scale: none

protocol:
  kind: two-stage
  select_on: [physionet, weibo2014, bci-iv-2a]
  confirm_on: [bci-iv-2b]
  split_by: segment
  select_validation: 0.2         # selection: subjects pooled, 80/20
  validation: 0.15               # confirmation: each subject alone, 70/15/15
  test: 0.15
  baseline: {model: eegnet}      # with the windows and training settings above
