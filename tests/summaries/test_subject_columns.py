"""A subject that a file states in a column, against the one that its name gives."""

import pytest
from exports import acc, clock, table, write

import harflow
from harflow.core.digests import visible_files
from harflow.reading.options import Options
from harflow.summaries.participants import participants_in
from harflow.summaries.person import summarise
from harflow.summaries.settings import Settings


@pytest.mark.parametrize(("merges", "second"), [({}, "failed"), ({"bo": "ann"}, "ok")])
def test_two_people_in_one_folder_are_not_joined(tmp_path, merges, second):
    time = clock(seconds=20)
    files = {
        f"p1/{day}.csv": table(
            "time,x,y,z,subject", time + 1_700_000_000 + 86_400 * day, acc(time), [who] * len(time)
        )
        for day, who in enumerate(["ann", "bo"])
    }
    options = Options(merge_subjects=merges)
    [who] = participants_in(visible_files(write(tmp_path, files)), options)
    rows = summarise(who, harflow.load_model("everyday"), options, Settings()).files
    assert [row["status"] for row in rows] == ["ok", second]
    assert ("is of 'bo'" in rows[1]["warnings"]) == (second == "failed")
