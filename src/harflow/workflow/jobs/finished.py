"""Reading a fitted cell's folds back from the cache."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from harflow.core import cache
from harflow.core.files import read_json
from harflow.workflow.tasks import Filled, fold_entry


def fold_entries(filled: Filled) -> list[Path]:
    """All of them, verified. If one is damaged, the next run does that fold again."""

    def verified(seed: int, fold: int) -> Path:
        try:
            return cache.verified(fold_entry(filled.folder, seed, fold))
        except cache.DamagedEntryError:
            for job in filled.jobs:
                cache.discard(job)
            raise

    count = read_json(verified(filled.seeds[0], 0) / "facts.json")["folds"]
    return [verified(seed, fold) for seed in filled.seeds for fold in range(count)]


def read_table(entries: list[Path], name: str) -> pd.DataFrame:
    tables = [pq.ParquetFile(entry / f"{name}.parquet").read() for entry in entries]
    return pa.concat_tables(tables, promote_options="permissive").to_pandas()
