"""`make bench`, or `make bench ONLY="features long_files.jittered"` for some modules or parts."""

import compileall
import importlib
import os
import platform
import sys
import tempfile
from pathlib import Path

import harflow
from harflow.core.errors import HarflowError, invalid_choice

# By module, the functions that take a scratch folder and yield rows.
PARTS = {
    "features": ["measure"],
    "grid": ["measure"],
    "training": ["measure"],
    "channels": ["measure"],
    "devices": ["measure"],
    "overhead": ["changed_cell", "second_run", "planning"],
    "release": ["accurate", "quickstart", "rows"],
    "scale": ["reading", "fitting"],
    "long_files": ["jittered", "day", "week"],
    "cohort": ["measure"],
}


def main(names: list[str]) -> None:
    choices = {module: [(module, part) for part in parts] for module, parts in PARTS.items()}
    choices |= {".".join(each): [each] for parts in choices.values() for each in parts}
    for name in names:
        if name not in choices:
            raise invalid_choice("benchmark", name, choices)
    compileall.compile_dir(Path(harflow.__file__).parent, quiet=1)  # as an install does
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores\n")
    print("| work | harflow | reference | result | target | |\n|---|---|---|---|---|---|")
    for module, part in (each for name in names or PARTS for each in choices[name]):
        measure = getattr(importlib.import_module(f"benchmarks.{module}"), part)
        with tempfile.TemporaryDirectory() as scratch:
            for row in measure(Path(scratch)):
                print(row, flush=True)


try:
    main(sys.argv[1:])
except HarflowError as error:
    sys.exit(f"error: {error}")
