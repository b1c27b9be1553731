"""One person's epochs from all their files, joined into minutes of wear and non-wear."""

import numpy as np
import pandas as pd

from harflow.summaries.settings import Settings

NO_AMOUNTS = ["start", "end", "utc_offset", "sd_mg", "file"]


def without_overlaps(epochs: pd.DataFrame) -> pd.DataFrame:
    """In order of time, with `kept`: the share of each epoch that no earlier one covers."""
    epochs = epochs.sort_values("start", kind="stable", ignore_index=True)
    start, end = epochs["start"], epochs["end"]
    new = end - np.maximum(start, end.cummax().shift(fill_value=-np.inf))
    return epochs.assign(kept=(new / (end - start)).clip(lower=0))


def is_nonwear(minutes: np.ndarray, sd_mg: np.ndarray, settings: Settings) -> np.ndarray:
    """Of each epoch. A gap neither ends a stillness nor adds to its length."""
    is_still = sd_mg < settings.nonwear_mg
    stillness = np.cumsum(~is_still)
    lengths = np.bincount(stillness, minutes * is_still)
    return np.asarray(is_still & (lengths[stillness] > settings.nonwear_minutes - 1e-6))


def minutes_of(epochs: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """A row per `minute` of the local clock and `utc_offset`. Non-wear counts as no activity."""
    epochs = epochs[epochs["kept"] > 0]
    minutes = (epochs["end"] - epochs["start"]) * epochs["kept"] / 60
    is_off = is_nonwear(minutes.to_numpy(), epochs["sd_mg"].to_numpy(), settings)
    amounts = epochs.drop(columns=[*NO_AMOUNTS, "kept"]).mul(epochs["kept"] * ~is_off, axis=0)
    amounts.insert(0, "wear_minutes", minutes * ~is_off)
    amounts.insert(1, "nonwear_minutes", minutes * is_off)
    local = (epochs["start"] + epochs["end"]) / 2 + epochs["utc_offset"].fillna(0)
    minute = pd.to_datetime((local // 60).astype(int) * 60, unit="s").rename("minute")
    return (
        amounts.groupby([minute, epochs["utc_offset"]], dropna=False, sort=False)
        .sum()
        .reset_index()
    )
