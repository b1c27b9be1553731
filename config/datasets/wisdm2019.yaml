# 18 daily activities: 51 subjects, a watch and a phone in a pocket, 20 Hz. Weiss et al. 2019.
# `stairs` is up and down together, and a few subjects lack an activity.
reader: wisdm2019
download:
  url: https://archive.ics.uci.edu/static/public/507/wisdm+smartphone+and+smartwatch+activity+and+biometrics+dataset.zip
  filename: wisdm2019.zip
options:
  device: watch # or phone
  gyro: true # false reads the accelerometer alone, and keeps the time that the gyroscope missed
