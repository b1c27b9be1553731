# Whole workouts of 15 exercises, with each set's repetitions: 35 subjects, a wristband, 100 Hz. Lim et al. 2024.
reader: ulift
download:
  url: https://github.com/JeiKeiLim/uLift-dataset/archive/dbdd16ea40ceb435f165d9c6eea36bd446e4064d.zip
  filename: ulift.zip
channels: [acc]
null_label: rest # the time between sets
