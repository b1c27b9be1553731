"""Generated C, built and run on this computer."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from synthetic_bundles import NETWORK, TEST, TRAIN

from harflow.export.c.folder import write_sources
from harflow.export.c.sources import c_sources
from harflow.export.rejection import with_rejector
from harflow.models.rejection.rejector import Rejector

TINY = Path(__file__).parent / "stored/bundles/v1/tiny"
WATCH = Path(__file__).parent / "app/bundle"
STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic", "-Wshadow", "-Wdouble-promotion", "-Wvla"]
SANITISED = ["-fsanitize=undefined,float-cast-overflow,bounds", "-fno-sanitize-recover=all"]
# Each window on standard input gives its label, `unknown` and probabilities, all as floats.
DRIVER = """\
#include <stdio.h>
#include "model.h"
int main(void) {
    static float window[MODEL_WINDOW * MODEL_CHANNELS];
    static model_answer answer;
    while (fread(window, sizeof window, 1, stdin)) {
        const float label = model_predict(window, &answer) ? (float)answer.label : -1;
        fwrite(&label, 4, 1, stdout);
        fwrite(&answer.unknown, 4, 1, stdout);
        fwrite(answer.probabilities, sizeof answer.probabilities, 1, stdout);
    }
}
"""

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")


def manifest_of(bundle, **changes):
    return json.loads((bundle / "bundle.json").read_bytes()) | changes


def rejecting_network(precision):
    """The stored network's file with a rejector, and windows: known, too strong, and dead."""
    content = (NETWORK / f"model.{precision}.tflite").read_bytes()
    known = TEST.windows.array()
    return with_rejector(content, Rejector.fit(TRAIN, 0.05)), np.concatenate(
        [known, 1.3 * known, 0 * known[:1]]
    )


def build(folder, *files):
    command = ["cc", "-std=c99", *STRICT, *SANITISED, *files, "-lm", "-o", "program"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / "program"


def answers_in_c(folder, manifest, content, windows):
    """The labels, the `unknown` scores and the probabilities."""
    write_sources(folder, c_sources(manifest | {"name": "model"}, "float32", content))
    (folder / "driver.c").write_text(DRIVER)
    program, given = build(folder, "driver.c", "model.c"), np.asarray(windows, "f4").tobytes()
    printed = subprocess.run(program, input=given, stdout=subprocess.PIPE, check=True).stdout
    rows = np.frombuffer(printed, "f4").reshape(len(windows), -1)
    return rows[:, 0].astype(int), rows[:, 1], rows[:, 2:]
