"""The cohort's report: each person's days as coloured rows around the clock."""

import base64
import io
from collections.abc import Mapping
from colorsys import hsv_to_rgb
from itertools import chain, count
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image

from harflow.report.blocks import Column, Note, Part, Section, table
from harflow.report.formatting import counted, whole
from harflow.summaries.epochs import ACTIVITY
from harflow.summaries.settings import Settings

SLOT_MINUTES, PIXELS_HIGH = 5, 20
SLOTS = 24 * 60 // SLOT_MINUTES
NO_DATA, NONWEAR = "#ffffff", "#d5d9de"
COLOURS = {"still": "#a9cdea", "walking": "#029e73", "running": "#d55e00", "unknown": "#39424e"}
OTHER_COLOURS = ("#e8b339", "#0173b2", "#cc78bc", "#8c5a2b", "#6a3d9a", "#b2df8a", "#a50f3c")


def colours_of(columns: pd.Index) -> dict[str, str]:
    """By activity."""
    spread = (hsv_to_rgb(0.618 * n % 1, 0.55, (240, 150, 200)[n % 3]) for n in count())
    others = chain(OTHER_COLOURS, (f"#{bytes(map(int, rgb)).hex()}" for rgb in spread))
    names = [name.removeprefix(ACTIVITY) for name in columns if name.startswith(ACTIVITY)]
    names.sort(key=lambda name: name == "still")  # so that movement stands on the baseline
    return {name: COLOURS.get(name) or next(others) for name in names}


def day_pictures(minutes: pd.DataFrame) -> dict[str, str]:
    """By date. A column of pixels is five minutes, shared out among what happened in them."""
    colours = colours_of(minutes.columns)
    columns = [*(ACTIVITY + name for name in colours), "nonwear_minutes"]
    palette = bytes.fromhex("".join([*colours.values(), NONWEAR, NO_DATA]).replace("#", ""))
    heights, pictures = (np.arange(PIXELS_HIGH)[::-1, None, None] + 0.5) / PIXELS_HIGH, {}
    for date, day in minutes.groupby(minutes["minute"].dt.normalize()):
        slots = (day["minute"] - date) // pd.Timedelta(minutes=SLOT_MINUTES)
        amounts = day[columns].groupby(slots).sum().reindex(range(SLOTS), fill_value=0)
        so_far = amounts.to_numpy().cumsum(axis=1)
        shares = so_far / np.maximum(so_far[:, -1:], SLOT_MINUTES)  # an hour may come twice
        image = Image.fromarray((heights > shares).sum(axis=-1).astype(np.uint8))
        image.putpalette(palette)
        image.save(png := io.BytesIO(), "png")
        pictures[f"{date:%Y-%m-%d}"] = base64.b64encode(png.getvalue()).decode()
    return pictures


def headline(tables: Mapping[str, pd.DataFrame]) -> str:
    subjects, days = tables["subjects"], tables["days"]
    return (
        f"{counted(len(subjects), 'participant')} and {counted(len(days), 'day')}, of which "
        f"{days['valid'].sum():,} valid. Flagged participants: {(subjects['flags'] != '').sum():,}."
    )


def write_report(
    path: Path,
    tables: Mapping[str, pd.DataFrame],
    pictures: Mapping[str, Mapping[str, str]],
    title: str,
    model: str,
    settings: Settings,
    warnings: list[str],
) -> None:
    from harflow.report.rendering import write_page  # its memory must not add to a recording's

    subjects, files = tables["subjects"], tables["files"]
    colours = colours_of(subjects.columns)
    means = [
        Column("Participant", "subject"),
        Column("Valid days", lambda row: f"{row['valid_days']} of {row['days']}", str),
        Column("Wear (h)", lambda row: row["wear_minutes"] / 60, "{:.1f}".format),
        *(Column(f"{name} (min)", ACTIVITY + name, whole) for name in colours),
        Column("Steps", "steps", whole),
        Column("Cadence (steps/min)", "cadence", whole),
        Column("ENMO (mg)", "enmo_mg", "{:.1f}".format),
    ]
    quality = [
        *(Column(key.capitalize(), key) for key in ("file", "status")),
        Column("Calibrated", lambda row: {True: "yes", False: "no"}.get(row["calibrated"])),
        Column("Error at rest (mg)", "calibration_error_mg", "{:.1f}".format),
        Column("Warnings", "warnings"),
    ]
    wear = (
        f"These are daily means over the valid days, which have {settings.valid_hours:g} hours of "
        "wear. The device counts as not worn where the standard deviation of every axis stays "
        f"under {settings.nonwear_mg:g} mg for {settings.nonwear_minutes:g} minutes. Time without "
        "wear or without data is not imputed."
    )
    calibration = (
        "A file is calibrated to gravity if it lay still on both sides of every axis. The error "
        "is how far its still poses then lie from 1 g."
    )
    reading = Note("Each column of a day is five minutes, and its colours show their shares.")
    failed_first = sorted(files.to_dict("records"), key=lambda row: row["status"] != "failed")
    sections = [
        Section("Participants", wear, [Part("", table(subjects.to_dict("records"), means))]),
        Section("Files", calibration, [Part("", table(failed_first, quality))]),
        Section("Around the clock", "", [Part("", [reading])]),
    ]
    flags = {row.subject: row.flags for row in subjects.itertuples() if row.flags}
    days = tables["days"].assign(weekday=pd.to_datetime(tables["days"]["date"]).dt.strftime("%a"))
    write_page(
        path,
        title,
        sections,
        facts=[f"model {model}"],
        lead=headline(tables),
        warnings=[*warnings, *(f"{subject}: {text}." for subject, text in flags.items())],
        template="cohort.html",
        flags=flags,
        legend={**colours, "not worn": NONWEAR, "no data": NO_DATA},
        days={name: own.to_dict("records") for name, own in days.groupby("subject", sort=False)},
        pictures=pictures,
    )
