# Rest against mental arithmetic, tested on people whom the model never saw. First get the recordings:
#   eegsearch data fetch eegmat --subjects 0..7 --out examples/eegmat
name: eegmat
datasets:
  eegmat:
    files: eegmat/Subject{subject}_{class}.edf    # each file is of one class
    classes: {rest: 1, arithmetic: 2}
    segment: [0, 4]
    span: [0, 60]                                 # the first minute, in pieces of 4 s
    highpass: 1
    lowpass: 45
    resample: 125
    paradigm: resting
space: auto
protocol:
  split_by: subject
  outer_folds: 5
