"""The files of `harflow export --to tflm`, for TensorFlow Lite Micro (TFLM)."""

import json
import platform
import re
import subprocess
import sys
from collections.abc import Mapping
from importlib.util import find_spec
from typing import Any

from harflow.core.errors import HarflowError
from harflow.export.c import spelling
from harflow.export.c.graph import read_graph
from harflow.export.c.sources import COMMON_FILES, model_facts, render
from harflow.export.c.tflm_rewriting import without_per_channel_dense

# The mean over windows of the largest difference in an output. The two round int8 differently.
MOST_DIFFERENCE = {"float32": 0.001, "int8": 0.05}
# `MicroMutableOpResolver` has AddConv2D for CONV_2D, and so on, but for these.
IRREGULAR = {"BATCH_MATMUL": "BatchMatMul", "CUMSUM": "CumSum", "PADV2": "PadV2"}


def tflm_sources(manifest: Mapping[str, Any], precision: str, content: bytes) -> dict[str, str]:
    """As `c_sources`. The model is first run in TFLM, which also tells the arena's size."""
    facts = model_facts(manifest, precision, content)
    content = without_per_channel_dense(content)
    operators, trial = read_graph(content).operators, _try_in_tflm(content)
    if not trial["difference"] <= MOST_DIFFERENCE[precision]:
        raise HarflowError(
            "TensorFlow Lite Micro and LiteRT disagree on this model: its probabilities differ "
            f"by {trial['difference']:.2g} on average. Use `--to c`, or another precision."
        )
    facts |= trial | {
        "tflm": True,
        "size": len(content),
        "bytes": spelling.columns([f"0x{byte:02x}" for byte in content]),
        "methods": [IRREGULAR.get(name, name.title().replace("_", "")) for name in operators],
        "known_tolerance": 2 * MOST_DIFFERENCE[precision],  # other chips round otherwise
    }
    own = {"{}.cc": "tflm.cc", "{}_tflm.h": "tflm.h", "{}_data.cc": "tflm_data.cc"}
    return render(own | COMMON_FILES, facts)


def _try_in_tflm(content: bytes) -> dict[str, Any]:
    """In a process of its own, since TFLM aborts on some of what it cannot run."""
    if find_spec("tflite_micro") is None:
        remedy = "Install that with `pip install --pre tflite-micro`"
        if (platform.system(), platform.machine()) != ("Linux", "x86_64"):
            remedy = (
                "Its package, tflite-micro, has no wheel for macOS or ARM Linux. Export on Linux "
                "for x86-64"
            )
        raise HarflowError(
            "`--to tflm` runs the model in TensorFlow Lite Micro to measure its arena. "
            f"{remedy}, or use `--to c`: plain C needs nothing, and less memory."
        )
    command = [sys.executable, "-P", "-m", "harflow.export.c.tflm_trial"]
    done = subprocess.run(command, input=content, capture_output=True)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip()
        blamed = re.findall(r"(?:builtin opcode '|Node )(\w+)", said)
        last = said.rpartition("\n")[2] or f"exit status {done.returncode}"
        what = f"this model's {blamed[-1]}" if blamed else f"this model ({last})"
        raise HarflowError(f"TensorFlow Lite Micro cannot run {what}. Try `--to c`.")
    return dict(json.loads(done.stdout.splitlines()[-1]))
