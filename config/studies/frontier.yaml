description: >-
  The recommended methods, accurate and tiny, on three datasets and with three seeds. Their peers
  run one seed on cut budgets: dcnn gets 12 epochs for the paper's 100, and MiniRocket 2,016
  kernels for aeon's 10,000. hapt_plain is HAPT at 20 Hz with no gyroscope.
seeds: [0, 1, 2]

datasets:
  hapt_plain: {from: hapt, rate: 20, channels: [acc]}

classifiers:
  tiny: {jobs: shared}
  minirocket: {kernels: 2016} # needs the `minirocket` extra
  dcnn: {epochs: 12}

grids:
  hapt: &accurate
    datasets: [hapt]
    protocols: [holdout]
    windows: [{length: 128, step: 64}]
    classifiers: [accurate]
    smoothing: true
    robustness: true
  motionsense: &motionsense {<<: *accurate, datasets: [motionsense], protocols: [subject_kfold]}
  watch: &watch {<<: *accurate, datasets: [watch], protocols: [loso]}

  hapt_tiny: {<<: [&tiny {classifiers: [tiny], export: [float32, int8]}, *accurate]}
  motionsense_tiny: {<<: [*tiny, *motionsense]}
  watch_tiny: {<<: [*tiny, *watch]}

  hapt_forest: {<<: [&forest {classifiers: [forest], features: [kwapisz], seeds: [0]}, *accurate]}
  motionsense_forest: {<<: [*forest, *motionsense]}
  watch_forest: {<<: [*forest, *watch]}

  hapt_peers:
    <<:
      - &peers
        {classifiers: [minirocket, dcnn], features: [kwapisz], seeds: [0], smoothing: false, robustness: false}
      - *accurate
  motionsense_peers: {<<: [*peers, *motionsense]}
  watch_peers: {<<: [*peers, *watch]}

  plain:
    datasets: [hapt_plain]
    protocols: [holdout]
    windows: [{length: 52, step: 26}]
    features: [kwapisz]
    classifiers: [accurate, tiny, forest]

models:
  hapt_tiny: {dataset: hapt, classifier: tiny, export: [float32, float16, int8]}
  hapt_dcnn: {dataset: hapt, classifier: dcnn, export: [float32]}

benchmark: {targets: [host, cortex_m4]} # the second needs the programs in docs/guides/microcontrollers.md

published:
  - {source: "Cho 2018, Table 7", dataset: hapt, classifier: accurate, value: 0.9762,
     same_data: false, same_protocol: false, same_budget: false,
     note: "The same recordings and test subjects, but UCI's own windows, and tuned on test data."}
