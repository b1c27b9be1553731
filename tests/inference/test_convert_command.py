import numpy as np
import pandas as pd
import pytest
from synthetic_bundles import NETWORK, signal
from synthetic_signals import ACC
from typer.testing import CliRunner

import harflow
from harflow.cli.main import cli
from harflow.core.errors import HarflowError

KEPT = np.r_[0:300, 400:720]


def convert(*arguments):
    result = CliRunner().invoke(cli, ["convert", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output


@pytest.fixture(autouse=True)
def export(tmp_path, monkeypatch):
    """At 40 Hz, in g and Unix milliseconds, with a gap."""
    monkeypatch.chdir(tmp_path)
    table = pd.DataFrame(signal(40) / 9.80665, columns=[f"{axis}-axis (g)" for axis in "xyz"])
    table["epoch (ms)"] = 1_767_225_600_000 + 25 * table.index
    table["label"] = np.where(table.index < 240, "=run", "rest, then walk")
    table.iloc[KEPT].to_csv("export.csv", index=False)


@pytest.mark.parametrize("name", ["table.csv", "table.parquet"])
def test_a_recording_becomes_a_table_in_si_units(name):
    convert("export.csv", "--output", name, "--timezone", "Asia/Tokyo")
    is_csv = name.endswith("csv")
    table = pd.read_csv(name) if is_csv else pd.read_parquet(name)
    assert table.columns.tolist() == ["time", *ACC, "datetime", "label"]
    np.testing.assert_allclose(table["time"], KEPT / 40)
    np.testing.assert_allclose(table[list(ACC)], signal(40)[KEPT], atol=1e-5)
    assert table["datetime"][300] == "2026-01-01T09:00:10.000+09:00"
    assert table["label"][239:241].tolist() == ["'" * is_csv + "=run", "rest, then walk"]


def test_a_table_for_a_model_has_its_rate_and_gives_the_recordings_answers():
    convert("export.csv", "-o", "table.csv", "--model", NETWORK)
    np.testing.assert_allclose(pd.read_csv("table.csv")["time"], KEPT[::2] / 40)
    model = harflow.load_model(NETWORK)
    ours, original = (model.predict_file(f"{name}.csv") for name in ("table", "export"))
    pd.testing.assert_frame_equal(ours.iloc[:, 3:], original.iloc[:, 3:], atol=1e-4)


def test_nothing_is_written_over_the_input_or_for_a_model_that_does_not_fit(tmp_path):
    with pytest.raises(HarflowError, match="would change export"):
        convert("export.csv", "-o", "export.csv")
    with pytest.raises(HarflowError, match="also needs gyro"):
        convert("export.csv", "-o", "table.csv", "--model", NETWORK.with_name("tiny"))
    assert [path.name for path in tmp_path.iterdir()] == ["export.csv"]
