# The work of peer/prepare.py. Point it at the recordings with --set datasets.physionet.files=FOLDER.
name: prepare
datasets:
  physionet:
    files: eegmmidb
    subjects: 1..10
    runs: [4, 8, 12]
    classes: {left: T1, right: T2}
    segment: [0, 3]
    highpass: 8
    lowpass: 30
