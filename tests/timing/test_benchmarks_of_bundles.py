import json
import os
import sys

import pytest
from synthetic_bundles import FOREST, NETWORK
from typer.testing import CliRunner

from harflow.cli.main import cli
from harflow.core.errors import HarflowError
from harflow.core.files import sha256
from harflow.timing.android import parse_log
from harflow.timing.benchmark import measure
from harflow.timing.measurement import Timing

# Made figures, in the layout that benchmark_model.cc and stats_calculator.h print.
LOG = """\
INFO: STARTING!
INFO: Initialized session in 1.5ms.
INFO: Running benchmark for at least 20 iterations and at least 0.5 seconds but terminate if ...
INFO: count=900 first=2000 curr=500 min=400 max=2000 avg=555.5 std=90 p5=410 median=520 p95=900

INFO: Running benchmark for at least 200 iterations and at least 1 seconds but terminate if ...
INFO: count=4000 first=260 curr=250 min=230 max=700 avg=250 std=12 p5=235 median=245 p95=300

INFO: Inference timings in us: Init: 1500, First inference: 2000, Warmup (avg): 555.5, \
Inference (avg): 250
INFO: Memory footprint delta from the start of the tool (MB): init=2.5 overall=4
"""
# And in that of LiteRT's benchmark_litert_model.h, which shares the lines of statistics.
LITERT_STATISTICS = """\
INFO: count=900 first=2000 curr=50 min=40 max=2000 avg=55.5 std=9 p5=41 median=52 p95=90
INFO: count=8000 first=130 curr=120 min=110 max=700 avg=124.8 std=12 p5=115 median=121 p95=150
"""
LITERT_SUMMARY = """\
INFO: [benchmark_litert_model.h:80]
========== BENCHMARK RESULTS ==========
INFO: [benchmark_litert_model.h:81] Model initialization: 3.25 ms
INFO: [benchmark_litert_model.h:82] Warmup (first):       2.00 ms
INFO: [benchmark_litert_model.h:84] Warmup (avg):         0.06 ms (900 runs)
INFO: [benchmark_litert_model.h:86] Inference (avg):      0.12 ms (8000 runs)
INFO: [benchmark_litert_model.h:90] Inference (min):      0.11 ms
INFO: [benchmark_litert_model.h:112] Init footprint:       2.50 MB
INFO: [benchmark_litert_model.h:114] Overall footprint:    4.00 MB
"""
ADB = """\
#!{python}
import json, os, sys
with open({calls!r}, "a") as calls:
    print(json.dumps(sys.argv[1:]), file=calls)
if os.environ.get("FAIL_ON", "nothing") in " ".join(sys.argv):
    sys.exit("adb: device offline")
if "getprop" in sys.argv:
    print("Made Phone")
if any(word.startswith("--graph") for word in sys.argv):
    print({log!r})
"""


@pytest.fixture
def adb(tmp_path, monkeypatch):
    """A stand-in, alone on PATH. Returns a function that lists the calls to it."""
    calls, script = tmp_path / "calls", tmp_path / "adb"
    script.write_text(ADB.format(python=sys.executable, calls=str(calls), log=LOG))
    script.chmod(0o755)
    (tmp_path / "the tool").touch()
    monkeypatch.setenv("PATH", os.fspath(tmp_path))
    monkeypatch.chdir(tmp_path)
    return lambda: [json.loads(line) for line in calls.read_text().splitlines()]


def test_the_host_gives_every_figure_for_every_file():
    rows = measure(NETWORK, repeats=20, warmup=2)
    assert [row["precision"] for row in rows] == ["float32", "float16", "int8"]
    for row in rows:
        file = NETWORK / f"model.{row['precision']}.tflite"
        assert (row["bytes"], row["model_sha256"]) == (file.stat().st_size, sha256(file))
        assert (row["target"], row["macs"]) == ("host", 40 * 18 + 18 * 9 + 9 * 3)
        assert 0 < row["p50_ms"] <= row["p95_ms"] <= row["p99_ms"]
        assert min(row["inferences_per_s"], row["load_ms"]) > 0
        assert sys.platform != "linux" or row["peak_memory_mb"] > 0


def test_a_phone_is_timed_and_left_clean(adb, tmp_path):
    options = {"android_tool": "the tool", "android_serial": "A1", "threads": 2, "repeats": 50}
    row = measure(NETWORK, targets=["android"], **options)[0]
    expected = {"device": "Made Phone", "inferences_per_s": 4000, "load_ms": 1.5, "p99_ms": None}
    expected |= {"p50_ms": 0.245, "p95_ms": 0.3, "peak_memory_mb": 4.19, "target": "android"}
    assert {key: row[key] for key in expected} == expected
    assert all(call[:2] == ["-s", "A1"] for call in adb())
    _, made, tool, model, _, run, cleaned = (call[2:] for call in adb()[:7])
    assert (tool[1], model[1]) == (
        str(tmp_path / "the tool"),
        str(NETWORK / "model.float32.tflite"),
    )
    assert run[:3] == ["shell", tool[2], f"--graph={model[2]}"]
    assert {"--num_threads=2", "--num_runs=50", "--warmup_runs=20"} <= set(run)
    assert cleaned == ["shell", "rm", "-r", made[-1]]


def test_the_command_names_the_device_and_shows_what_is_missing(adb):
    printed = CliRunner().invoke(cli, ["bench", str(NETWORK), "--android-tool", "the tool"]).stdout
    assert printed.startswith("Android: Made Phone, 1 thread\n")
    assert "latency p99, ms – – –" in " ".join(printed.split())


def test_a_failure_on_the_phone_is_quoted_and_cleaned_up(adb, monkeypatch):
    monkeypatch.setenv("FAIL_ON", "--graph")
    with pytest.raises(HarflowError, match="device offline"):
        measure(NETWORK, targets=["android"], android_tool="the tool")
    assert adb()[-1][:2] == ["shell", "rm"]


def test_an_older_tool_gives_no_percentiles():
    timing = parse_log(
        "count=50 first=9 curr=9 min=9 max=9 avg=1.25e+06 std=0\r\n"
        "Inference timings in us: Init: 10, First inference: 9, Warmup (avg): 9, "
        "Inference (avg): 1.25e+06\r\nPeak memory footprint (MB): init=1 overall=2\r\n",
        "phone",
    )
    assert (timing.inferences_per_s, timing.p50_ms, timing.peak_memory_mb) == (0.8, None, 2.1)


def test_literts_tool_is_read_to_the_microsecond():
    timing = parse_log(LITERT_STATISTICS + LITERT_SUMMARY, "phone")
    assert timing == Timing("phone", 8012.8, 3.25, 0.121, 0.15, None, 4.19)
    assert parse_log(LITERT_SUMMARY, "phone").inferences_per_s == 8333.3

    too_fast = LITERT_SUMMARY.replace("0.12 ms", "0.00 ms")
    assert (
        parse_log(LITERT_STATISTICS.replace("124.8", "4") + too_fast, "").inferences_per_s == 25e4
    )
    with pytest.raises(HarflowError, match="mean time of 0"):
        parse_log(too_fast, "phone")


def test_what_is_missing_is_named(adb, tmp_path):
    with pytest.raises(HarflowError, match="no TFLite file"):
        measure(FOREST)
    with pytest.raises(HarflowError, match="Did you mean 'android'"):
        measure(NETWORK, targets=["andriod"])
    with pytest.raises(HarflowError, match="--android-tool"):
        measure(NETWORK, targets=["android"])
    with pytest.raises(HarflowError, match="printed no timings: Aborted"):
        parse_log("Aborted", "phone")
    (tmp_path / "adb").unlink()
    with pytest.raises(HarflowError, match="not on PATH"):
        measure(NETWORK, targets=["android"], android_tool="the tool")
