description: >-
  What `orientation: any` gains when the sensor is turned, and what it costs when it is not. One
  seed, tested on subjects who did not shape the designs.

classifiers:
  accurate_any: {from: accurate, orientation: any}
  tiny: {jobs: shared}
  tiny_any: {from: tiny, orientation: any}

protocols:
  even_of_10: {from: holdout, test_subjects: [2, 4, 6, 8, 10]}
  even_of_24: {from: holdout, test_subjects: [2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24]}

grids:
  hapt: &hapt
    datasets: [hapt]
    protocols: [holdout]
    windows: [{length: 128, step: 64}]
    classifiers: [accurate, accurate_any, tiny, tiny_any]
    robustness: true
  motionsense: {<<: *hapt, datasets: [motionsense], protocols: [even_of_24]}
  watch: {<<: *hapt, datasets: [watch], protocols: [even_of_10]}
