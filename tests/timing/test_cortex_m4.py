import json
import re

import numpy as np
import pandas as pd
import pytest
from compiled import TINY, manifest_of
from numpy.lib.stride_tricks import sliding_window_view
from synthetic_bundles import NETWORK, signal
from typer.testing import CliRunner

from harflow.cli.main import cli
from harflow.core.errors import HarflowError
from harflow.export.c.sources import c_sources
from harflow.signals.channels import Layout
from harflow.signals.windows import Windows
from harflow.timing import cortex_m4
from harflow.timing.benchmark import measure
from harflow.timing.emulator import Firmware, instructions_of
from harflow.timing.toolchain import toolchain_versions

needs_toolchain = pytest.mark.skipif(not toolchain_versions(), reason="needs Arm's GCC, and QEMU")
# A model whose costs are known: two instructions per turn, and 1,000 bytes of each kind of memory.
KNOWN = """\
#include "model.h"
const char *const model_labels[MODEL_LABELS + 1], *const model_channels[MODEL_CHANNELS];
static const char in_flash[1000] = {1};
static volatile char in_ram[1000];
bool model_predict(const float *window, model_answer *answer) {
    volatile char on_stack[1000];
    int turns = (int)window[0];
    on_stack[0] = in_ram[0] + in_flash[turns % 1000];
    __asm__ volatile("1: subs %0, #1; bne 1b" : "+r"(turns) : : "cc");
    answer->label = (model_label)on_stack[0];
    return true;
}
void model_restart(model_stream *stream) { stream->samples = 0; }
bool model_push(model_stream *stream, const float *sample, model_answer *answer) {
    return ++stream->samples == MODEL_WINDOW && model_predict(sample, answer);
}
"""
CONVOLVING = """
#include "model.h"
const char *const model_labels[MODEL_LABELS + 1], *const model_channels[MODEL_CHANNELS];
static const int8_t weights[] = {%(weights)s};
static const int32_t bias[] = {77, 77, 77, 77, 77};
static const float scale[] = {0x1p-7, 0x1p-7, 0x1p-7, 0x1p-7, 0x1p-7};
static const int8_layer layer = {%(inputs)d, 5, weights, bias, scale, -3, -100, 127};
bool model_predict(const float *window, model_answer *answer) {
    int8_t input[60], output[5 * %(rows)d];
    for (int i = 0; i < 60; i++) input[i] = quantise(window[i], 1, 0);
    convolve_int8(&layer, input, %(rows)d, 3, output);
    answer->label = 0;
    for (int i = 0; i < 5 * %(rows)d; i++) answer->label += (i + 1) * output[i];
    return true;
}
void model_restart(model_stream *stream) { stream->samples = 0; }
bool model_push(model_stream *stream, const float *sample, model_answer *answer) {
    memcpy(stream->window + 3 * stream->samples, sample, 12);
    return ++stream->samples == MODEL_WINDOW && model_predict(stream->window, answer);
}
"""


def stored_windows():
    manifest = manifest_of(TINY)
    layout = Layout(tuple(manifest["channels"]), manifest["rate"])
    return Windows.from_array(np.load(TINY.parent / "expected_recommended.npz")["windows"], layout)


def bench(*arguments):
    arguments = ["bench", str(NETWORK), "--target", "cortex_m4", *map(str, arguments)]
    return CliRunner().invoke(cli, arguments, catch_exceptions=False).stdout


@needs_toolchain
def test_known_costs_are_measured_as_they_are(tmp_path):
    content = (NETWORK / "model.int8.tflite").read_bytes()
    header = c_sources(manifest_of(NETWORK, name="model"), "int8", content)["model.h"]
    firmware = Firmware(tmp_path, {"model.h": header, "model.c": KNOWN})
    turns = np.array([1, 2, 3, 1000, 1_234_567])
    results = firmware.run(np.broadcast_to(turns[:, None, None], (5, 20, 3)))
    (besides,) = set(instructions_of(results) - 2 * turns)
    assert 0 < besides < 50
    assert 1000 <= results["stack"].min() <= results["stack"].max() < 1032
    assert firmware.static_bytes == 1000
    assert 1000 < firmware.flash_bytes < 1250


@needs_toolchain
def test_tiny_fits_a_small_chip_and_its_figures_repeat():
    float32, float16, int8 = measure(TINY, targets=["cortex_m4"], windows=stored_windows())
    assert [float32["litert_agreement"], int8["litert_agreement"]] == [1, 1]
    assert int8["checked_windows"] == 32
    assert int8["parameters"] < int8["flash_bytes"] <= 32_000
    assert 4 * 100 * 6 < int8["ram_bytes"] <= 16_000
    assert int8["macs"] < int8["instructions"] <= 200_000
    assert (float16["instructions"], float16["remark"][:7]) == (None, "Not run")

    board = cortex_m4.CortexM4(manifest_of(TINY), stored_windows())
    assert board.measure("int8", (TINY / "model.int8.tflite").read_bytes()).items() <= int8.items()


@needs_toolchain
@pytest.mark.parametrize(("inputs", "rows"), [(3, 4), (8, 5), (13, 11)])
def test_packed_multiplications_give_the_portable_bytes(inputs, rows, tmp_path):
    """The label carries a checksum of a convolution's outputs, which NumPy also computes."""
    noise, outputs, stride = np.random.default_rng(inputs), 5, 3
    weights = noise.integers(-127, 128, (outputs, inputs))
    windows = noise.integers(-128, 128, (20, 20, 3))
    patches = sliding_window_view(windows.reshape(20, -1), inputs, 1)[:, ::stride][:, :rows]
    expected = np.clip(np.floor((patches @ weights.T + 77) / 128 + 0.5) - 3, -100, 127)
    checksums = expected.reshape(20, -1) @ np.arange(1, rows * outputs + 1)

    content = (TINY / "model.int8.tflite").read_bytes()
    kernels = c_sources(manifest_of(TINY, name="model"), "int8", content)["model_kernels.h"]
    content = (NETWORK / "model.int8.tflite").read_bytes()
    header = c_sources(manifest_of(NETWORK, name="model"), "int8", content)["model.h"]
    listed = ",".join(map(str, np.pad(weights, ((0, 0), (0, -inputs % 4))).ravel()))
    code = CONVOLVING % {"weights": listed, "inputs": inputs, "rows": rows}
    header = header.replace("    model_label label;", "    int label;")
    costs = []
    for choice in "", "#define MODEL_PORTABLE\n":
        firmware = Firmware(tmp_path, {"model.h": header, "model.c": choice + kernels + code})
        results = firmware.run(windows)
        assert results["label"].tolist() == checksums.tolist()
        costs.append(instructions_of(results).max())
    assert costs[0] != costs[1]


@needs_toolchain
def test_c_that_gives_other_labels_fails(monkeypatch):
    def faulty(*arguments):
        sources = c_sources(*arguments)
        return {**sources, "model.c": sources["model.c"].replace("best = i;", "best = i - 1;")}

    monkeypatch.setattr(cortex_m4, "c_sources", faulty)
    with pytest.raises(HarflowError, match=r"float32 C gives LiteRT's label on only .* of 32"):
        measure(TINY, targets=["cortex_m4"], windows=stored_windows())


@needs_toolchain
def test_a_lone_bundle_is_checked_on_recordings_or_says_that_it_was_not(tmp_path):
    printed = " ".join(bench().split())
    assert "windows checked 0 – 0 with LiteRT's label – – –" in printed
    assert re.search("not a chip's cycles.*labels were not checked.*--recording FILE", printed)

    table = pd.DataFrame(signal(rate=40), columns=["acc_x", "acc_y", "acc_z"])
    table.to_csv(tmp_path / "walk.csv", index=False)
    row = json.loads(bench("--recording", tmp_path / "walk.csv", "--rate", 40, "--json"))[0]
    # 18 s at the model's 20 Hz, in windows of 20 samples with a step of 10.
    assert (row["checked_windows"], row["litert_agreement"], row["remark"]) == (35, 1, None)


def test_without_the_programs_the_error_names_the_packages(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    packages = "gcc-arm-none-eabi libnewlib-arm-none-eabi qemu-system-arm"
    with pytest.raises(HarflowError, match=packages):
        measure(TINY, targets=["cortex_m4"])
