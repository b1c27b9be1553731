"""Loading what earlier jobs left in the cache. Each entry is verified, and read once per job."""

from functools import lru_cache
from pathlib import Path

from harflow.core import cache
from harflow.signals.index import WindowIndex
from harflow.signals.recordings import Recordings
from harflow.signals.windows import in_samples
from harflow.study.cells import WindowSpec


@lru_cache(maxsize=2)
def load_recordings(entry: Path) -> Recordings:
    return Recordings.load(cache.verified(entry))


def samples_of(window: WindowSpec, rate: float) -> tuple[int, int]:
    length = in_samples(window.length, rate)
    return length, in_samples(window.step, rate) if window.step else max(1, length // 2)


@lru_cache(maxsize=2)
def load_index(entry: Path, window: WindowSpec) -> WindowIndex:
    return WindowIndex.cut(load_recordings(entry), window.length, window.step)
