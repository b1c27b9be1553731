# 19 daily and sports activities: 8 subjects, five units worn at once, 25 Hz. Barshan and Altun.
# It comes in pieces of 4 or 5 s, so no window can be longer. Two leaks are removed: docs/reference/datasets.md.
reader: dsads
download:
  url: https://archive.ics.uci.edu/static/public/256/daily+and+sports+activities.zip
  sha256: f42ad7744ecf14151c9fa3a86dfb5b24de9d7cb7ffe956ef5de242983459c77e
  filename: dsads.zip
# options: {position: right_arm} # one unit: torso, right_arm, left_arm, right_leg or left_leg
channels: [acc, gyro] # field, a normalised magnetic field, is recorded too
