# Which of three flickering lights a person looks at, or none. First get the recordings:
#   eegsearch data fetch ssvep-exo --out examples/ssvep-exo
name: ssvep-exo
datasets:
  ssvep:
    files: ssvep-exo/subject{subject}/*_raw.fif   # each has its events in the -eve.fif beside it
    classes: {rest: 1, 13Hz: 2, 21Hz: 3, 17Hz: 4}
    segment: [2, 4]
    gain: 0.001                                   # the files state a wrong unit
    paradigm: ssvep
    frequencies: {13Hz: 13, 21Hz: 21, 17Hz: 17}   # rest has no stimulus
space: auto
protocol:
  train: per-subject
  split_by: run
  outer_folds: 2
