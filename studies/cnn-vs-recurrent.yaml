# A plain CNN against three recurrent networks on four classes of motor imagery. (Chimmula)
#
# It needs this folder beside this file, as downloaded:
#   bci-iv-2a/   BCI Competition IV 2a: the .gdf files and the evaluation sessions' label files
#
# The paper's two further experiments:
#   from each subject to every other:  --set protocol.kind=transfer
#   accuracy against the length used:  --set 'space.crop=[[0,1],[0,2],[0,3],[0,4]]' --set 'protocol.compare=[model,crop]'
name: cnn-vs-recurrent
seed: 1

datasets:
  bci-iv-2a: {files: bci-iv-2a, format: bci-iv-2a, classes: [left, right, feet, tongue], segment: [0, 4]}

space:
  - model: cnn
    optimizer: sgd
    weight_decay: 0.01
    <<: &training
      augment: subsample         # halves each training segment in four ways, after the split
      noise: 0.5
      scale: none
      learning_rate: 0.001
      batch_size: 32
      epochs: 150
  - model: [lstm, cnn-lstm, cnn-gru]
    optimizer: adam
    <<: *training

protocol:
  kind: holdout
  split_by: segment
  validation: 0.08               # of the training session
  test: {sessions: [E]}
  compare: [model]
