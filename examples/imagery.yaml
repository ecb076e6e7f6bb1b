# Imagined left against right fist in new people, from the brain's rhythms and not the eyes. First get the recordings:
#   eegsearch data fetch physionet --subjects 1..10 --runs 4,8,12 --out examples/eegmmidb
name: imagery
datasets:
  physionet:
    files: eegmmidb/S{subject}/S{subject}R{run}.edf
    subjects: 1..10
    runs: [4, 8, 12]
    classes: {left: T1, right: T2}
    segment: [0.5, 3.5]
    highpass: 8
    lowpass: 30
    paradigm: imagery
space: auto
protocol:
  split_by: subject
  outer_folds: 5
  adapt: session   # a tested person's signals, without their labels, may be used to align them
