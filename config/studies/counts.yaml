description: >-
  How many steps and repetitions? Within true bouts, and from end to end on new people, with one
  seed. oxford_steps has only walking, so a model of the wrist is tried on its phones.

datasets:
  oxford_steps: {rate: 25}
  ulift: {rate: 25}
protocols:
  subject_kfold: {folds: 6}
  cross_dataset: {train: pebble_steps}

grids:
  wrist: &counts
    datasets: [pebble_steps, ulift]
    protocols: [subject_kfold]
    windows: [{length: 4s, step: 1s}]
    classifiers: [accurate]
    counts: true
  phone:
    <<: *counts
    datasets: [oxford_steps]
    protocols: [cross_dataset]
