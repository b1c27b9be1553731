# Walks with true step counts: 2 subjects, a phone in six places, 100 Hz. Salvi et al. 2018.
reader: oxford_steps
download:
  url: https://github.com/Oxford-step-counter/DataSet/archive/922cc0d8511a7189f7a667d173c21e9472729603.zip
  filename: oxford_steps.zip
# options: {position: frontpocket} # one place: hand, frontpocket, backpocket, neckpouch, bag or armband
channels: [acc]
