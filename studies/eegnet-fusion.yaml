# EEGNet Fusion against EEGNet, Shallow and Deep, on imagined and executed movements of the left and right fist.
# (Roots, Muhammad and Muhammad 2020)
#
# It needs this folder beside this file:
#   eegmmidb/    PhysioNet's motor imagery recordings: eegsearch data fetch physionet
#
# This file tests on unseen subjects. The paper's 84% splits windows at random, which leaks and is marked so:
#   --set protocol.split_by=window
# Fusion's sizes and rate are those of the authors' released code. For those in the paper's text:
#   --set 'space.0.filters=[4,8,16]' --set 'space.0.kernel=[64,128,256]' --set space.0.pointwise=16 --set space.learning_rate=1e-5
name: eegnet-fusion
seed: 1

datasets:
  imagined:
    runs: [4, 8, 12]
    <<: &recordings
      files: eegmmidb/S{subject}/S{subject}R{run}.edf
      exclude_subjects: [38, 88, 89, 92, 100, 104]
      classes: {left: T1, right: T2}
      segment: [0, 4]
      notch: 60
      highpass: 2
      lowpass: 60
      filter_order: 5
  executed:
    runs: [3, 7, 11]
    <<: *recordings

space:
  - model: eegnet-fusion
    <<: &training
      window: 0.5                # eight windows of 80 samples, cut after the split
      optimizer: adam
      learning_rate: 0.001
      batch_size: 64
      scale: none
      epochs: 100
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
