import re
import shutil
import subprocess

import numpy as np
import pytest
from compiled import STRICT, TINY, manifest_of, rejecting_network
from synthetic_bundles import NETWORK
from typer.testing import CliRunner

from harflow.cli.main import cli
from harflow.core.errors import HarflowError
from harflow.export.c import tflm
from harflow.export.flatbuffer import Graph, Operator, parse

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
    for name in (
        "micro/micro_mutable_op_resolver",
        "micro/micro_interpreter",
        "schema/schema_generated",
    ):
        header = folder / f"tensorflow/lite/{name}.h"
        header.parent.mkdir(parents=True, exist_ok=True)
        header.write_text('#include "stand_in.h"\n')
    command = ["c++", "-std=c++17", *STRICT, "-I.", "-fsyntax-only", "tiny.cc", "tiny_data.cc"]
    subprocess.run(command, cwd=folder, check=True)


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


def test_without_the_package_the_error_names_it(monkeypatch):
    monkeypatch.setattr(tflm, "find_spec", lambda name: None)
    with pytest.raises(HarflowError, match="pip install --pre tflite-micro"):
        tflm.tflm_sources(manifest_of(TINY), "int8", (TINY / "model.int8.tflite").read_bytes())
