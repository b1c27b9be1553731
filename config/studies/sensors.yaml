description: >-
  Two questions to ask before recording. Which of DSADS's five positions, and which sensors,
  recognise its 19 activities best? And would more than its eight people help?

grids:
  main:
    datasets: [dsads]
    windows: [{length: 4s, step: 4s}]
    features: [summary]
    classifiers: [logreg]
    protocols: [loso]
    sensors: [torso, right_arm, left_arm, right_leg, left_leg, acc, gyro]
    learning_curve: [1, 2, 4]
