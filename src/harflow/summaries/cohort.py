"""A cohort's tables and page, from one person after another."""

from collections.abc import Iterable
from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from harflow.core.errors import HarflowError
from harflow.core.files import atomic
from harflow.core.spreadsheets import write_csv
from harflow.reading.warning_groups import MOST_NAMED
from harflow.report.formatting import counted
from harflow.summaries import page, tables
from harflow.summaries.person import FILE_COLUMNS, Person
from harflow.summaries.settings import Settings

DECIMALS = 3
NO_DAYS = pd.DataFrame({"date": [], "wear_minutes": [], "valid": pd.array([], dtype=bool)})


def write_cohort(
    people: Iterable[Person], folder: Path, title: str, model: str, settings: Settings
) -> tuple[str, list[str]]:
    """Returns a sentence about the cohort, and a few warnings about its files."""
    hours, days, subjects, files, pictures = [], [], [], [], {}
    for person in people:
        files += person.files
        if len(person.minutes):
            own = tables.days_of(person.minutes, settings.valid_hours)
            hours.append(_named(tables.hours_of(person.minutes), person.subject))
            days.append(_named(own, person.subject))
            pictures[person.subject] = page.day_pictures(person.minutes)
            subjects.append(tables.subject_row(person, own))
        elif person.subject and any(file["status"] == "failed" for file in person.files):
            subjects.append(tables.subject_row(person, NO_DAYS))
    problems = list(dict.fromkeys(file["warnings"] for file in files if file["status"] == "failed"))
    if not days:
        reasons = problems or [file["warnings"] for file in files]
        raise HarflowError("\n".join(["no recording could be summarised.", *reasons[:MOST_NAMED]]))
    written = {
        "hours": pd.concat(hours),
        "days": pd.concat(days, ignore_index=True),
        "subjects": pd.DataFrame(subjects, columns=max(map(list, subjects), key=len)),
        "files": pd.DataFrame(files, columns=FILE_COLUMNS),
    }
    # A wrong clock moves every midnight, so it must not be told in files.csv alone.
    doubts = [text for file in files if isinstance(text := file.get("clock_doubt"), str) and text]
    if doubts:
        doubts = [f"the days of {counted(len(doubts), 'file')} may be shifted. {doubts[0]}"]
    with ExitStack() as stack:  # a full disk replaces none of them
        for name, table in written.items():
            write_csv(table.round(DECIMALS), stack.enter_context(atomic(folder / f"{name}.csv")))
        page.write_report(folder / "report.html", written, pictures, title, model, settings, doubts)
    more = ["More files failed. files.csv names them all."] * (len(problems) > MOST_NAMED)
    return page.headline(written), [*doubts, *problems[:MOST_NAMED], *more]


def _named(table: pd.DataFrame, subject: str) -> pd.DataFrame:
    return table.assign(subject=subject)[["subject", *table.columns]]
