import re
import shutil
import subprocess

import numpy as np
import pytest
from compiled import STRICT, TINY, build, manifest_of, needs_cc, rejecting_network
from synthetic_bundles import NETWORK
from typer.testing import CliRunner

from harflow.cli.main import cli
from harflow.core.errors import HarflowError
from harflow.export.c import tflm
from harflow.export.c.folder import write_sources
from harflow.export.c.graph import read_graph
from harflow.export.c.sources import c_sources
from harflow.export.c.tflm_rewriting import without_per_channel_dense
from harflow.export.flatbuffer import Graph, Operator, parse
from harflow.export.litert import LiteModel

runtime = pytest.importorskip("tflite_micro").runtime

# The package has no headers. This stands in for them, with the signatures of TFLM's own.
HEADERS = """\
#pragma once
#include <stddef.h>
#include <stdint.h>
enum TfLiteStatus { kTfLiteOk, kTfLiteError };
#define TF_LITE_ENSURE_STATUS(a) do { const TfLiteStatus s = (a); if (s) return s; } while (0)
struct TfLiteTensor { union { float *f; } data; size_t bytes; };
namespace tflite {
struct Model;
const Model *GetModel(const void *);
struct MicroOpResolver {};
template <unsigned N> struct MicroMutableOpResolver : MicroOpResolver { METHODS };
struct MicroInterpreter {
    MicroInterpreter(const Model *, const MicroOpResolver &, uint8_t *, size_t);
    TfLiteStatus AllocateTensors(), Invoke();
    TfLiteTensor *input(size_t), *output(size_t);
};
}
"""
INCLUDED = "micro/micro_mutable_op_resolver", "micro/micro_interpreter", "schema/schema_generated"
# As micro_mutable_op_resolver.h spells them.
METHODS = """AddAbs AddAdd AddConcatenation AddConv2D AddDepthwiseConv2D AddDequantize
AddFullyConnected AddMean AddMul AddQuantize AddReshape AddRsqrt AddSoftmax AddSub AddSum
AddTranspose"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tflm")
    arguments = ["export", str(TINY), "--to", "tflm", "--output", str(folder)]
    CliRunner().invoke(cli, arguments, catch_exceptions=False)
    return folder


def test_the_array_runs_in_the_arena_and_in_no_smaller_one(folder):
    array = re.findall(r"0x(\w\w),", (folder / "tiny_data.cc").read_text())
    content = bytes.fromhex("".join(array))
    arena = int(re.search(r"ARENA_BYTES (\d+)", (folder / "tiny_tflm.h").read_text())[1])
    interpreter = runtime.Interpreter.from_bytes(content, arena_size=arena)
    stored = np.load(TINY.parent / "expected_recommended.npz")
    for window, expected in zip(stored["windows"], stored["tiny_int8"], strict=True):
        interpreter.set_input(window[None], 0)
        interpreter.invoke()
        np.testing.assert_allclose(interpreter.get_output(0)[0], expected, atol=0.03)
    with pytest.raises(RuntimeError):
        runtime.Interpreter.from_bytes(content, arena_size=arena - 16)


def test_the_resolver_has_exactly_the_operators(folder):
    header = (folder / "tiny_tflm.h").read_text()
    assert re.findall(r"resolver\.(\w+)\(", header) == METHODS.split()
    assert "MicroMutableOpResolver<16>" in header


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
def test_the_files_compile_against_a_stand_in(folder):
    declared = "".join(f"TfLiteStatus {name}();" for name in METHODS.split())
    (folder / "stand_in.h").write_text(HEADERS.replace("METHODS", declared))
    for name in INCLUDED:
        header = folder / f"tensorflow/lite/{name}.h"
        header.parent.mkdir(parents=True, exist_ok=True)
        header.write_text('#include "stand_in.h"\n')
    command = ["c++", "-std=c++17", *STRICT, "-I.", "-fsyntax-only", "tiny.cc", "tiny_data.cc"]
    subprocess.run(command, cwd=folder, check=True)


@pytest.mark.skipif(not shutil.which("c++"), reason="needs a C++ compiler")
@pytest.mark.parametrize(
    ("flag", "is_defined"),
    [("-DANY", True), ("-DARDUINO", False), ("-DTINY_NO_STATIC_MEMORY", False)],
)
def test_tflms_headers_see_static_memory_as_its_library_did(flag, is_defined, folder, tmp_path):
    for name in INCLUDED:
        header = tmp_path / f"tensorflow/lite/{name}.h"
        header.parent.mkdir(parents=True, exist_ok=True)
        header.write_text("#ifdef TF_LITE_STATIC_MEMORY\nsmall_tensors\n#endif\n")
    alone = shutil.copytree(folder, tmp_path / "alone", ignore=shutil.ignore_patterns("tensorflow"))
    text = subprocess.check_output(["c++", "-E", flag, "-I..", "tiny.cc"], cwd=alone, text=True)
    assert text.count("small_tensors") == len(INCLUDED) * is_defined


def test_no_dense_layer_has_a_scale_per_output_and_the_answers_stay():
    def per_channel(content):
        layers = [op for op in read_graph(content).operations if op.name == "FULLY_CONNECTED"]
        return sum(len(layer.inputs[1].scales) > 1 for layer in layers)

    stored = (TINY / "model.int8.tflite").read_bytes()
    rewritten = without_per_channel_dense(stored)
    assert (per_channel(stored), per_channel(rewritten)) == (1, 0)
    windows = np.load(TINY.parent / "expected_recommended.npz")["windows"]
    before, after = (LiteModel(content).outputs(windows) for content in (stored, rewritten))
    np.testing.assert_array_equal(after, before)


@needs_cc
def test_the_example_stops_unless_its_known_window_is_answered_well(folder, tmp_path):
    """The plain C stands in for TFLM: once right, and once with one scale for each layer."""
    content = (TINY / "model.int8.tflite").read_bytes()
    write_sources(tmp_path, c_sources(manifest_of(TINY), "int8", content))
    shutil.copy(folder / "example.c", tmp_path)

    def start():
        program = build(tmp_path, "example.c", "tiny.c")
        return subprocess.run(program, input="", capture_output=True, text=True)

    assert start().returncode == 0
    kernels = tmp_path / "tiny_kernels.h"
    kernels.write_text(kernels.read_text().replace("scale[i]", "scale[0]"))
    assert "wrong answer for a known window" in start().stderr


def test_a_model_that_rejects_runs_in_tflm_and_its_second_output_is_read():
    sources = tflm.tflm_sources(manifest_of(NETWORK), "int8", rejecting_network("int8")[0])
    assert "*unknown = interpreter->output(1)" in sources["network.cc"]
    assert "resolver.AddLogistic()" in sources["network_tflm.h"]


def test_an_operator_that_tflm_lacks_is_named():
    model = parse((TINY / "model.float32.tflite").read_bytes())
    next(
        c for c in model.operatorCodes if c.builtinCode == Operator.ABS
    ).builtinCode = Operator.GELU
    graph = Graph((100, 6))
    content = graph.serialise(*graph.append(model, [0]))
    with pytest.raises(HarflowError, match="cannot run this model's GELU"):
        tflm.tflm_sources(manifest_of(TINY), "float32", content)


@pytest.mark.parametrize(
    ("system", "machine", "remedy"),
    [
        ("Linux", "x86_64", "pip install --pre tflite-micro"),
        ("Linux", "aarch64", "no wheel for macOS or ARM Linux"),
        ("Darwin", "x86_64", "no wheel for macOS or ARM Linux"),
    ],
)
def test_without_the_package_the_error_says_what_to_do(system, machine, remedy, monkeypatch):
    monkeypatch.setattr(tflm, "find_spec", lambda name: None)
    monkeypatch.setattr(tflm.platform, "system", lambda: system)
    monkeypatch.setattr(tflm.platform, "machine", lambda: machine)
    with pytest.raises(HarflowError, match=f"{remedy}.*`--to c`"):
        tflm.tflm_sources(manifest_of(TINY), "int8", (TINY / "model.int8.tflite").read_bytes())
