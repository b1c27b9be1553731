"""The table that `harflow label` writes into a dataset's folder. It overrules every other label."""

from dataclasses import replace

from harflow.core.errors import HarflowError
from harflow.reading.archives import Member
from harflow.reading.clocks.aligning import Run
from harflow.reading.collection.intervals import read_intervals
from harflow.reading.collection.labelling import overlaid, placed
from harflow.reading.collection.spellings import Corrected
from harflow.reading.options import Options
from harflow.reading.recordings import Recording
from harflow.signals.stretches import UNLABELLED, ReadReport

CORRECTIONS = "corrections.csv"


class Corrections:
    def __init__(self, members: list[Member], report: ReadReport) -> None:
        tables = [member for member in members if member.name == CORRECTIONS]
        # The options of the dataset are for its recordings, and not for what harflow wrote.
        self._rows = [row for each in tables for row in read_intervals(each, Options(), report)]
        self._report, self._used = report, set[str]()
        for row in self._rows:
            if "file" not in row.owner:
                raise HarflowError(f"{row.place}: say in a `file` column which file this corrects.")

    def applied(self, recording: Recording, runs: list[Run]) -> list[Run]:
        """Later rows win, and an empty label removes the one that was there."""
        files = {recording.name, *(table.rows.file for table in recording.tables)}
        own = [r for r in self._rows if r.owner["file"] in files and r.is_in(recording)]
        for row in own if runs else ():
            [(start, end)] = placed([replace(row, from_start=True)], recording)
            label = Corrected(row.label) if row.label else UNLABELLED
            runs, samples = overlaid(runs, recording.rate, start, end, label)
            self._used |= {row.place} if samples else set()
        return runs

    def report_use(self) -> None:
        if self._used:
            self._report.notes.append(f"Rows of {CORRECTIONS} in use: {len(self._used)}.")
        self._report.warnings += [
            f"{row.place}: this correction reaches no sample. Check its times, and that its file "
            "is written with all its folders below the dataset's."
            for row in self._rows
            if row.place not in self._used
        ]
