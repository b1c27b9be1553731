"""`tiny` as int8 with rejection, on this computer beside `dcnn`, and on an emulated Cortex-M4."""

from collections.abc import Iterator
from pathlib import Path

import harflow
from benchmarks.common import Row
from harflow.timing import benchmark
from harflow.timing.toolchain import toolchain_versions

BUDGETS = {"instructions": 250_000, "flash_bytes": 32_000, "ram_bytes": 16_000}
TURNS = 3


def measure(scratch: Path) -> Iterator[Row]:
    X, y, _ = harflow.load_dataset("watch").windows("2.56s")
    # A network costs the same however long it was trained.
    dcnn = harflow.make_estimator("dcnn", features="kwapisz", epochs=1).fit(X, y)
    bundles = (
        harflow.save_model(harflow.Tiny().fit(X, y), scratch / "tiny", "int8", unknown=0.05),
        harflow.save_model(dcnn, scratch / "dcnn", "float32"),
    )
    turns = [[benchmark.measure(each)[0]["p50_ms"] for each in bundles] for _ in range(TURNS)]
    ours, reference = (1e3 * min(times) for times in zip(*turns, strict=True))
    times = f"{ours:.1f} µs", f"`dcnn`: {reference:.0f} µs"
    yield Row("`tiny` as int8 with rejection", *times, reference / ours, at_least=20)

    if toolchain_versions():
        (costs,) = benchmark.measure(bundles[0], targets=["cortex_m4"])
        for key, most in BUDGETS.items():
            work = f"the same on a Cortex-M4: {key.replace('_', ' ')}"
            macs = f"{costs['macs']:,} multiply-accumulates" if key == "instructions" else ""
            yield Row(work, f"{costs[key]:,}", macs, costs[key], unit="", at_most=most)
