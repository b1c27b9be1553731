# Walks and runs with step counts, and `other` time without steps: a Pebble watch, 25 Hz.
# The wearers are not named, so a subject is a file. The download is the watch's whole firmware;
# a copy of its folder tests/fixtures/activity/step_samples is enough.
reader: pebble_steps
download:
  url: https://github.com/google/pebble/archive/4051c5bb97377f1215bbd26094c1a157532c55fe.zip
  filename: pebble_steps.zip
channels: [acc]
