site_name: harflow
exclude_docs: "*.py"
use_directory_urls: false # so that the built site opens from the disk

theme:
  name: readthedocs
  highlightjs: false # it would be fetched from another host
  navigation_depth: 2

extra_css: [style.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - Guides:
      - guides/built-in-models.md
      - guides/tutorial.md
      - guides/running.md
      - guides/python.md
      - guides/own-data.md
      - guides/labels.md
      - guides/what-to-record.md
      - guides/own-code.md
      - guides/tuning.md
      - guides/new-devices.md
      - guides/class-imbalance.md
      - guides/unknown.md
      - guides/personalisation.md
      - guides/predicting.md
      - guides/bouts.md
      - guides/counting.md
      - guides/cohorts.md
      - guides/models.md
      - guides/phone-page.md
      - guides/microcontrollers.md
      - guides/dvc.md
      - guides/cluster.md
  - Reference:
      - reference/commands.md
      - reference/python-api.md
      - reference/studies.md
      - reference/file-formats.md
      - reference/datasets.md
      - reference/results.md
      - reference/bundles.md
      - reference/methods.md
      - reference/paper-methods.md
      - reference/evaluation.md
      - reference/architecture.md
      - reference/glossary.md
  - Evidence:
      - evidence/accuracy.md
      - evidence/built-in-accuracy.md
      - evidence/arena.md
      - evidence/whole-recordings.md
      - evidence/counts.md
      - evidence/speed.md
      - evidence/designs.md
      - evidence/tested.md
      - evidence/papers.md
