"""From a study to jobs: their plan, keys and resources."""

import atexit
import gc

# Planning and jobs are short processes that import a million lasting objects. Searching those for
# garbage, again and again and once more at the exit, took a third of TensorFlow's start-up.
gc.set_threshold(20_000)
atexit.register(gc.freeze)
