"""From one person's minutes to their rows by hour, by day, and in all."""

from datetime import timedelta, timezone
from typing import Any

import pandas as pd

from harflow.summaries.calibration import LARGEST_ERROR_G
from harflow.summaries.epochs import ACTIVITY
from harflow.summaries.person import Person

PEAK_MINUTES = 30
# Beyond these, a person is flagged.
HIGHEST_ENMO_MG = 100
MOST_UNKNOWN, MOST_OVERLAP = 0.2, 0.1  # shares of the wear time, and of the recorded time


def hours_of(minutes: pd.DataFrame) -> pd.DataFrame:
    """An hour that summer time repeats has two rows, whose `start_time` differs in its offset."""
    keys = [minutes["minute"].dt.floor("h"), minutes["utc_offset"]]
    sums = _amounts(minutes).groupby(keys, dropna=False, sort=False).sum()
    zones = (None if pd.isna(s) else timezone(timedelta(seconds=s)) for _, s in sums.index)
    starts = [hour.tz_localize(zone) for (hour, _), zone in zip(sums.index, zones, strict=True)]
    when = {
        "date": [start.date().isoformat() for start in starts],
        "hour": [start.hour for start in starts],
        "start_time": [start.isoformat() for start in starts],
    }
    return pd.DataFrame(when).join(_measures(sums).reset_index(drop=True))


def days_of(minutes: pd.DataFrame, valid_hours: float) -> pd.DataFrame:
    dates = minutes["minute"].dt.normalize().rename("date")
    days = _measures(_amounts(minutes).groupby(dates).sum())
    wear = days["wear_minutes"].round(3)
    days.insert(2, "valid", (wear >= 60 * valid_hours) & (wear > 0))
    if "steps" in minutes:
        busiest = minutes["steps"].groupby(dates).nlargest(PEAK_MINUTES)
        days["peak_30_cadence"] = busiest.groupby("date").sum() / PEAK_MINUTES
    return days.set_axis(days.index.strftime("%Y-%m-%d")).reset_index()


def _amounts(minutes: pd.DataFrame) -> pd.DataFrame:
    return minutes.drop(columns=["minute", "utc_offset"])


def _measures(sums: pd.DataFrame) -> pd.DataFrame:
    """Steps are empty with a model that knows no gait. ENMO is a mean over the wear time."""
    steps, gait = sums.reindex(columns=["steps", "gait_minutes"]).T.to_numpy()
    table = sums[["wear_minutes", "nonwear_minutes", *(c for c in sums if c.startswith(ACTIVITY))]]
    return table.assign(
        steps=pd.array(steps.round(), dtype="Int64"),
        enmo_mg=sums["enmo_mg_minutes"] / sums["wear_minutes"],
        cadence=steps / pd.Series(gait, sums.index).where(gait > 0),
    )


def subject_row(person: Person, days: pd.DataFrame) -> dict[str, Any]:
    """Means over the valid days, and why to doubt them."""
    valid = days[days["valid"]]
    means = valid.drop(columns=["date", "valid"]).astype(float).mean()
    files, wear = pd.DataFrame(person.files), days["wear_minutes"].sum()
    files = files.reindex(
        columns=["status", "calibration_error_mg", "overlap_minutes", "recorded_minutes"]
    )
    failed, error = (files["status"] == "failed").sum(), files["calibration_error_mg"].max()
    overlap = files["overlap_minutes"].sum() / max(files["recorded_minutes"].sum(), 1e-9)
    unknown = days.get(f"{ACTIVITY}unknown", pd.Series()).sum() / max(wear, 1e-9)
    is_local = person.minutes.get("utc_offset", pd.Series()).isna()
    doubts = {
        f"{failed} of {len(files)} files failed": failed,
        "no valid day": valid.empty,
        f"reads {error:.0f} mg off gravity at rest": error > 1000 * LARGEST_ERROR_G,
        f"{overlap:.0%} of the recorded time overlaps": overlap > MOST_OVERLAP,
        "only some files have a time zone, so set `timezone`": is_local.nunique() > 1,
        f"{unknown:.0%} of the wear time is unknown to the model": unknown > MOST_UNKNOWN,
        f"mean ENMO is over {HIGHEST_ENMO_MG} mg": means.get("enmo_mg", 0) > HIGHEST_ENMO_MG,
    }
    flags = "; ".join(text for text, holds in doubts.items() if holds)
    return {
        "subject": person.subject,
        "days": len(days),
        "valid_days": len(valid),
        **means,
        "flags": flags,
    }
