description: >-
  Makes the built-in models pocket and everyday from public data, and tests each on datasets that
  it never saw. They learn only from datasets whose licences allow any use.

datasets:
  # pocket
  motionsense_six:
    from: motionsense
    channels: [acc]
    labels:
      {walking: walking, jogging: running, upstairs: upstairs, downstairs: downstairs,
       sitting: sitting, standing: standing}
  dsads_legs: # above the knee. Their axes are not a phone's, so they teach no postures
    from: dsads
    channels: [right_leg.acc, left_leg.acc]
    labels:
      {walking outside: walking, treadmill flat: walking, running: running, upstairs: upstairs,
       downstairs: downstairs}
  wisdm2019_pocket:
    from: wisdm2019
    options: {device: phone, gyro: false}
    labels: {walking: walking, jogging: running, stairs: stairs, sitting: sitting, standing: standing}
  pockets:
    combine: [motionsense_six, dsads_legs, wisdm2019_pocket]
    rate: 20
  dsads_leg_sports: # to try `unknown` on
    from: dsads
    options: {position: right_leg}
    channels: [acc]
    labels: [stepper, cross trainer, cycling horizontal, cycling vertical, rowing, jumping, basketball]

  # everyday
  motionsense_four:
    from: motionsense
    channels: [acc]
    labels:
      {walking: walking, upstairs: walking, downstairs: walking, jogging: running, sitting: still,
       standing: still}
  dsads_four: # left out: what mixes walking with something else, such as basketball
    from: dsads
    channels: [acc]
    labels:
      {sitting: still, standing: still, lying on the back: still, lying on the right side: still,
       standing in a lift: still, upstairs: walking, downstairs: walking, walking outside: walking,
       treadmill flat: walking, treadmill inclined: walking, running: running,
       cycling horizontal: other, cycling vertical: other, rowing: other, jumping: other}
  wisdm2019_phone:
    from: wisdm2019
    options: {device: phone, gyro: false}
    labels:
      {walking: walking, stairs: walking, jogging: running, sitting: still, standing: still,
       typing: still, writing: still, soup: still, chips: still, pasta: still, drinking: still,
       sandwich: still, catch: other, dribbling: other}
  wisdm2019_watch:
    from: wisdm2019
    options: {device: watch, gyro: false}
    labels:
      {walking: walking, stairs: walking, jogging: running, sitting: still, standing: still,
       typing: still, writing: still, teeth: other, soup: other, chips: other, pasta: other,
       drinking: other, sandwich: other, catch: other, dribbling: other, clapping: other,
       folding: other}
  wisdm2019_four: # the same people, so one dataset
    combine: [wisdm2019_phone, wisdm2019_watch]
    labels: [still, walking, running, other]
  sp_sw_har_phone:
    from: sp_sw_har
    channels: [acc]
    labels: {walking: walking, turning: walking}
  sp_sw_har_watch: {from: sp_sw_har_phone, options: {device: watch}}
  sp_sw_har_walks: {combine: [sp_sw_har_phone, sp_sw_har_watch]}
  anywhere:
    combine: [motionsense_four, dsads_four, wisdm2019_four, sp_sw_har_walks, oxford_steps, pebble_steps]
    rate: 12.5

  # For testing everyday only. Every other subject of watch and ulift also shaped its design.
  hapt_four:
    from: hapt
    labels:
      {walking: walking, upstairs: walking, downstairs: walking, sitting: still, standing: still,
       lying: still}
  watch_exercises:
    from: watch
    labels:
      {pendulum: other, abduction: other, forward elevation: other, internal rotation: other,
       external rotation: other, lower trapezius row: other, bent-over row: other}
  ulift_sets:
    from: ulift
    null_label: null
    labels:
      {squat: other, push up: other, lunge: other, jumping jack: other, bench press: other,
       good morning: other, deadlift: other, push press: other, back squat: other, arm curl: other,
       military press: other, bent over row: other, burpee: other, leg raised crunch: other,
       lateral raise: other}
  elsewhere:
    combine: [hapt_four, watch_exercises, ulift_sets]
    rate: 12.5
    labels: [still, walking, other]

classifiers:
  pocket: {from: general, postures: [sitting, standing], hidden: 32, jobs: shared}
  everyday: {from: general, gaits: [walking], catch_all: other, jobs: shared}

protocols:
  from_anywhere: {from: cross_dataset, train: anywhere}

grids:
  pocket:
    datasets: [pockets]
    windows: [{length: 4s, step: 1s}]
    classifiers: [pocket]
    protocols: [leave_one_dataset_out]
    unknown: 0.01
    unknown_datasets: [dsads_leg_sports]
  everyday: &everyday
    datasets: [anywhere]
    windows: [4.8s]
    classifiers: [everyday]
    protocols: [leave_one_dataset_out]
  everyday_elsewhere: {<<: *everyday, datasets: [elsewhere], protocols: [from_anywhere]}

models:
  pocket:
    dataset: pockets
    refit: true
    export: [float32, int8]
    description: >-
      For a phone in a front trouser pocket, with either end up and the screen in or out. It tells
      sitting from standing by the tilt of the thigh, so a phone that lies sideways in the pocket
      can make standing look like sitting, and one on a table reads as sitting. It has learnt from
      young and middle-aged adults: for the shipped files, from MotionSense, a third of DSADS and 21
      phones of WISDM 2019. It does not detect sleep, and is not for clinical use.
  everyday:
    dataset: anywhere
    refit: true
    export: [float32, int8]
    description: >-
      For a sensor at the wrist, waist or chest, or in a pocket, worn any way round. Walking
      includes stairs. Still includes typing and writing, and other is any other movement, such as
      eating or cycling; these two shade into each other. It has learnt from young and middle-aged
      adults, so very slow gaits may be missed, and rhythmic exercises at the wrist may pass for
      walking. The shipped files learnt from a third of DSADS, shortened recordings of WISDM 2019,
      one of Oxford's two people and half of Pebble's files. It does not detect sleep, and is not for
      clinical use.
