import json
import re
import resource
import shutil
import subprocess

import numpy as np
import pytest
from compiled import TINY, WATCH, answers_in_c, build, manifest_of, needs_cc, rejecting_network
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

from harflow import load_model
from harflow.bundles import built_in
from harflow.cli.main import cli
from harflow.core.errors import HarflowError
from harflow.export.c import spelling
from harflow.export.c.arena import place_arrays
from harflow.export.c.folder import write_sources
from harflow.export.c.program import Program
from harflow.export.c.sources import c_sources
from harflow.export.litert import LiteModel

STORED = TINY.parent
HOSTILE = ['a"; int x; //', "*/ #error", "back\\", "new\nline", "??/", "走る 7", "%s%n", "", "/*"]


def export(bundle, folder, *more):
    arguments = ["export", str(bundle), "--to", "c", "--output", str(folder), *more]
    return CliRunner().invoke(cli, arguments, catch_exceptions=False).stdout


def changed(bundle, folder, **changes):
    shutil.copytree(bundle, folder)
    (folder / "bundle.json").write_text(json.dumps(manifest_of(bundle, **changes)))
    return folder


def run_example(program, samples):
    lines = "".join(",".join(map(str, sample)) + "\n" for sample in samples)
    done = subprocess.run(program, input=lines, capture_output=True, text=True, check=True)
    return [tuple(line.split(",")) for line in done.stdout.splitlines()]


@needs_cc
@pytest.mark.parametrize(
    ("name", "precision", "answers", "tolerance"),
    [
        ("tiny", "float32", "expected_recommended.npz/tiny_float32", 1e-5),
        ("tiny", "int8", "expected_recommended.npz/tiny_int8", 0.02),
        ("network", "float32", "expected.npz/network", 1e-4),
        ("network", "int8", "expected.npz/network", 0.1),
    ],
)
def test_released_bundles_keep_their_answers_in_c(name, precision, answers, tolerance, tmp_path):
    file, key = answers.split("/")
    stored, content = np.load(STORED / file), (STORED / name / f"model.{precision}.tflite")
    windows = np.concatenate([stored["windows"], stored["windows"][:3]])
    windows[-3:, 5, 1] = np.nan, -np.inf, 1e30
    labels, unknown, found = answers_in_c(
        tmp_path, manifest_of(STORED / name), content.read_bytes(), windows
    )
    np.testing.assert_allclose(found[:-3], stored[key], atol=tolerance)
    assert labels.tolist() == [*found[:-3].argmax(axis=1), -1, -1, -1]
    assert not unknown.any()


@needs_cc
@pytest.mark.parametrize(("names", "number"), [(["a", "b", "c"], 3), (["a", "unknown", "c"], 1)])
def test_the_c_rejects_what_litert_rejects(names, number, tmp_path):
    content, windows = rejecting_network("int8")
    expected = LiteModel(content).outputs(windows)
    manifest = manifest_of(STORED / "network", labels=names)
    labels, unknown, probabilities = answers_in_c(tmp_path, manifest, content, windows)
    np.testing.assert_allclose(unknown, expected[:, -1], atol=1e-4)
    rejected = expected[:, -1] > 0.5
    np.testing.assert_array_equal(labels, np.where(rejected, number, probabilities.argmax(axis=1)))
    assert 0.1 < rejected.mean() < 0.9


@needs_cc
@pytest.mark.parametrize("step", [7, 20, 33])
def test_a_stream_answers_each_window_and_none_across_a_gap(step, tmp_path):
    bundle = changed(STORED / "network", tmp_path / "bundle", step=step)
    assert "Wrote the int8 model" in export(bundle, tmp_path)
    samples = np.load(STORED / "expected.npz")["windows"].reshape(-1, 3)[:300]
    found = run_example(
        build(tmp_path, "example.c", "network.c"), [*samples[:90], ["gap"], *samples[90:]]
    )

    starts = [*range(0, 90 - 19, step), *range(90, 300 - 19, step)]
    manifest, content = manifest_of(bundle), (bundle / "model.int8.tflite").read_bytes()
    windows = [samples[start : start + 20] for start in starts]
    labels = answers_in_c(tmp_path / "whole", manifest, content, windows)[0]
    assert len(set(labels)) > 1
    assert found == [
        (str(start + 20 + (start >= 90)), manifest["labels"][label])
        for start, label in zip(starts, labels, strict=True)
    ]


@needs_cc
def test_users_text_stays_text(tmp_path):
    texts = {
        "name": "../*/ 1\n",
        "labels": HOSTILE[:7],
        "channels": HOSTILE[3:],
        "derived": HOSTILE,
    }
    export(changed(WATCH, tmp_path / "bundle", **texts), tmp_path / "out")
    (tmp_path / "out/names.c").write_text(
        '#include <stdio.h>\n#include "model_1.h"\nint main(void) {\n'
        'for (int i = 0; i < 7; i++) printf("%s|", model_1_labels[i]);\n'
        'for (int i = 0; i < 6; i++) printf("%s|", model_1_channels[i]);\n}\n'
    )
    printed = subprocess.check_output(build(tmp_path / "out", "names.c", "model_1.c"))
    assert printed.decode().split("|") == [*HOSTILE[:7], *HOSTILE[3:], ""]


@settings(derandomize=True, max_examples=200)
@given(st.lists(st.text() | st.text("/*?\\a_1 "), max_size=4))
def test_any_text_gives_valid_names_and_comments(texts):
    constants = spelling.constants_of(texts)
    assert len(set(constants)) == len(texts)
    assert all(re.fullmatch(r"[A-Z0-9_]+", name) for name in constants)
    for text in texts:
        assert re.fullmatch(r"[a-z][a-z0-9_]*", spelling.prefix_of(text))
        assert not set(spelling.comment(text)) & set("*?\\\r\n")


@settings(derandomize=True, max_examples=100)
@given(st.lists(st.tuples(st.integers(1, 50), st.sets(st.integers(0, 9))), max_size=10))
def test_no_array_is_overwritten_before_its_last_use(steps):
    program, arrays = Program(), []
    for size, reads in steps:
        read = [arrays[n] for n in reads if n < len(arrays)]
        arrays.append(program.begin(["ADD"], (size,)).array)
        program.write(f"use({', '.join(read)});")
    offsets, words = place_arrays(program)
    memory = np.empty(words, object)
    spans = {n: slice(offsets[n], offsets[n] + program.arrays[n].words) for n in arrays}
    for step in program.steps:
        memory[spans[step.array]] = step.array
        for name in step.names & spans.keys():
            assert memory[spans[name]].tolist() == [name] * program.arrays[name].words


@needs_cc
def test_it_calls_nothing_but_libm_and_what_a_compiler_itself_emits(tmp_path):
    export(TINY, tmp_path)
    subprocess.run(["cc", "-c", "-fno-stack-protector", "tiny.c"], cwd=tmp_path, check=True)
    needed = subprocess.check_output(["nm", "-u", "tiny.o"], cwd=tmp_path, text=True)
    emitted = {"U", "_GLOBAL_OFFSET_TABLE_", "memcpy", "memset"}
    assert set(needed.split()) - emitted == {"expf", "sqrtf"}


def test_only_unedited_files_of_an_earlier_export_are_replaced(tmp_path):
    (tmp_path / "main.c").write_text("mine")
    export(TINY, tmp_path)
    export(TINY, tmp_path, "--precision", "float32")
    assert "float32 export" in (tmp_path / "tiny.c").read_text()
    with (tmp_path / "example.c").open("a") as file:
        file.write("/* mine */")
    with pytest.raises(HarflowError, match=r"example\.c was edited"):
        export(TINY, tmp_path)
    assert "float32 export" in (tmp_path / "tiny.c").read_text()
    assert (tmp_path / "main.c").read_text() == "mine"
    with pytest.raises(HarflowError, match="is not a folder"):
        write_sources(tmp_path / "main.c", {})


def test_no_model_is_written_over_another(tmp_path):
    names = ["手首", "腰", "рука_2", "нога_2", "Hüfte"]
    for number, name in enumerate(names):
        export(changed(STORED / "network", tmp_path / str(number), name=name), tmp_path / "out")
    assert len(list((tmp_path / "out").glob("*_weights.h"))) == len(names)
    with pytest.raises(HarflowError, match=r"hufte\.c holds the model 'Hüfte'.* of 'hufte'"):
        export(changed(STORED / "network", tmp_path / "twin", name="hufte"), tmp_path / "out")


def test_a_full_disk_leaves_the_earlier_export_whole(tmp_path):
    export(TINY, tmp_path)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (max(map(len, before.values())), limits[1]))
    try:
        with pytest.raises(HarflowError, match=r"tiny_weights\.h.*Nothing was changed"):
            export(TINY, tmp_path, "--precision", "float32")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@needs_cc
@pytest.mark.parametrize("name", [path.name for path in built_in.FOLDER.iterdir()])
def test_a_built_in_model_is_exported_by_its_name(name, tmp_path):
    export(name, tmp_path)
    manifest = manifest_of(built_in.FOLDER / name)
    at_rest = np.random.default_rng(0).normal(0, 0.02, (manifest["window"], len(manifest["units"])))
    at_rest[:, 2] += 9.81
    ((_, found),) = run_example(build(tmp_path, "example.c", f"{name}.c"), at_rest)
    assert [found] == load_model(name, "int8").predict(at_rest)["activity"].tolist()


def test_what_cannot_be_exported_is_named(tmp_path):
    with pytest.raises(HarflowError, match=r"no int8 or float32 TFLite file.*`export: \[int8\]`"):
        export(STORED / "forest", tmp_path / "out")
    with pytest.raises(HarflowError, match="float16: choose int8 or float32"):
        export(TINY, tmp_path / "out", "--precision", "float16")
    with pytest.raises(HarflowError, match="no DEQUANTIZE for float16"):
        c_sources(manifest_of(TINY), "float16", (TINY / "model.float16.tflite").read_bytes())
    assert not (tmp_path / "out").exists()
