"""`make bench`, or `make bench ONLY="features training"` for some."""

import importlib
import os
import platform
import sys
import tempfile
from pathlib import Path

from harflow.core.errors import HarflowError, invalid_choice

NAMES = ("features", "grid", "training", "overhead", "release", "scale", "long_files", "cohort")


def main(names: list[str]) -> None:
    for name in names:
        if name not in NAMES:
            raise invalid_choice("benchmark", name, NAMES)
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores\n")
    print("| work | harflow | reference | result | target | |\n|---|---|---|---|---|---|")
    for name in names or NAMES:
        with tempfile.TemporaryDirectory() as scratch:
            for row in importlib.import_module(f"benchmarks.{name}").measure(Path(scratch)):
                print(row, flush=True)


try:
    main(sys.argv[1:])
except HarflowError as error:
    sys.exit(f"error: {error}")
