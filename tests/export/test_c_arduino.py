"""The Arduino library: its format, and its sketch on stand-ins for a board and its IMU."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from compiled import TINY, manifest_of, needs_cc
from typer.testing import CliRunner

from harflow.cli.main import cli
from harflow.export.c.arduino import arduino_sources

SKETCH = "examples/Nano33BLE/Nano33BLE.ino"
# The sensor delivers each line of standard input 10 ms after the one before, in g and degrees.
BOARD = """\
#include <cstdio>
#include <cstdlib>
#include <iostream>
#define DEG_TO_RAD 0.017453292519943295
static unsigned long clockUs = -3000000UL; // it wraps around on the way
unsigned long micros() { return clockUs; }
unsigned long millis() { return clockUs / 1000; }
void delay(int) { exit(1); }
struct {
    void begin(long) {}
    template <class T> void print(T value, int = 0) { std::cout << value; }
    void println(const char *text = "") { std::cout << text << "\\n"; }
} Serial;
struct {
    float v[6];
    int begin() { return 1; }
    int accelerationAvailable() { return 1; }
    int readAcceleration(float &x, float &y, float &z) {
        for (float &value : v) if (!(std::cin >> value)) exit(0);
        clockUs += 10000;
        x = v[0], y = v[1], z = v[2];
        return 1;
    }
    int readGyroscope(float &x, float &y, float &z) { x = v[3], y = v[4], z = v[5]; return 1; }
} IMU;
"""


def export(bundle, folder):
    arguments = ["export", str(bundle), "--to", "arduino", "--output", str(folder)]
    CliRunner().invoke(cli, arguments, catch_exceptions=False)


def run_sketch(folder, main, readings):
    (folder / "Arduino_BMI270_BMM150.h").write_text(BOARD)
    (folder / "main.cpp").write_text(f'#include "{SKETCH}"\nint main() {{ setup(); {main} }}\n')
    sources = [str(path) for path in folder.glob("src/*.c")]
    command = ["c++", "-I.", "-Isrc", "-Wall", "-Werror", "main.cpp", "-xc", *sources, "-o", "run"]
    subprocess.run(command, cwd=folder, check=True)
    text = "\n".join(" ".join(map(str, row)) for row in readings)
    return subprocess.check_output(folder / "run", input=text, text=True)


def test_the_library_keeps_to_the_specification(tmp_path):
    export("everyday", tmp_path)
    export("everyday", tmp_path)  # each file's seal is a comment of its own kind
    lines = (tmp_path / "library.properties").read_text().splitlines()
    fields = dict(line.split("=", 1) for line in lines if not line.startswith("#"))
    required = "name", "version", "author", "maintainer", "sentence", "paragraph", "url"
    assert all(fields[key] for key in required)
    assert re.fullmatch(r"[A-Za-z0-9][\w .-]*", fields["name"])
    assert re.fullmatch(r"\d+\.\d+\.\d+", fields["version"])
    assert (tmp_path / "src" / fields["includes"]).is_file()
    assert (tmp_path / SKETCH).is_file()
    assert not any("main(" in path.read_text() for path in tmp_path.glob("src/*"))


@needs_cc
def test_the_sketch_converts_units_and_signs(tmp_path):
    export(TINY, tmp_path)
    main = 'for (float value : sample) printf("%f ", value);'
    printed = run_sketch(tmp_path, main, [[0.5, -0.25, 1, 90, 180, -360]])
    expected = [-4.903325, -2.4516625, 9.80665, -np.pi / 2, np.pi, -2 * np.pi]
    np.testing.assert_allclose(list(map(float, printed.split())), expected, atol=1e-5)


@needs_cc
def test_the_sketch_reports_a_bout_of_rest_when_the_sensor_dies(tmp_path):
    export("everyday", tmp_path)
    at_rest = np.random.default_rng(0).normal([0, 0, 1, 0, 0, 0], 0.002, (2001, 6))
    printed = run_sketch(tmp_path, "for (;;) loop();", [*at_rest, [0] * 6])
    seconds = re.fullmatch(r"(?:still\n)+Ended: still, (\S+) s\n", printed)[1]
    assert 17 < float(seconds) <= 20  # to the end of the last whole window


def test_a_channel_that_the_board_lacks_stops_the_sketch():
    channels = [f"{sensor}_{axis}" for sensor in ("acc", "mag") for axis in "xyz"]
    content = (TINY / "model.int8.tflite").read_bytes()
    sketch = arduino_sources(manifest_of(TINY, channels=channels), "int8", content)[SKETCH]
    assert "#error" in sketch
    assert "sample[3] = NAN; /* mag_x */" in sketch


@pytest.mark.skipif(not shutil.which("avr-gcc"), reason="needs avr-gcc")
def test_it_refuses_a_16_bit_int(tmp_path):
    export("everyday", tmp_path)
    command = ["avr-gcc", "-mmcu=atmega328p", "-E", "src/everyday.c"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode
    assert "needs an int of 32 bits" in done.stderr
