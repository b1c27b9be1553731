"""What harflow adds to Snakemake's own start-up and planning."""

import re
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from projects import Project

from benchmarks.common import Row, best_seconds

TRIVIAL = """
rule all:
    input: expand("{{n}}.txt", n=range({jobs}))
rule one:
    output: "{{n}}.txt"
    shell: "touch {{output}}"
"""


def changed_cell(scratch: Path, repeats: int = 5) -> Iterator[Row]:
    project, bare = Project.copy_of_checkout(scratch / "project"), Project(scratch)
    project.add_made_dataset()
    bare.write("Snakefile", "")
    axes = {"datasets": ["made"], "windows": [40], "features": ["kwapisz"], "classifiers": ["tree"]}
    grids, depths = {"main": {**axes, "protocols": ["loso"]}}, count(1)

    def change_and_run() -> None:
        project.use_study({"classifiers": {"tree": {"max_depth": next(depths)}}, "grids": grids})
        project.snakemake()

    change_and_run()
    ours, empty = best_seconds(change_and_run, bare.snakemake, repeats=repeats)
    times = f"{ours:.2f} s", f"empty Snakefile: {empty:.2f} s"
    yield Row(
        "from a trivial cell's changed setting to its report", *times, ours / empty, at_most=2.2
    )


def second_run(scratch: Path) -> Iterator[Row]:
    # A copy, since a run rewrites the committed results.
    finished, bare = Project.copy_of_checkout(scratch / "finished"), Project(scratch)
    quickstart = "--config", "study=quickstart"
    finished.snakemake(*quickstart)
    bare.write("Snakefile", "")
    ours, empty = best_seconds(lambda: finished.snakemake(*quickstart), bare.snakemake, repeats=5)
    times = f"{ours:.2f} s", f"empty Snakefile: {empty:.2f} s"
    yield Row("a finished quickstart, run again", *times, ours / empty, at_most=2)


def planning(scratch: Path) -> Iterator[Row]:
    fresh, bare = Project.copy_of_checkout(scratch / "project"), Project(scratch)
    peppas = "--dry-run", "--config", "study=peppas2020"
    jobs = int(re.findall(r"^total +(\d+)", fresh.snakemake(*peppas).stdout, re.MULTILINE)[0])
    bare.write("Snakefile", TRIVIAL.format(jobs=jobs - 1))
    ours, trivial = best_seconds(lambda: fresh.snakemake(*peppas), lambda: bare.snakemake("-n"))
    times = f"{ours:.2f} s", f"as many trivial jobs: {trivial:.2f} s"
    yield Row(f"planning `peppas2020` ({jobs:,} jobs)", *times, ours / trivial, at_most=1.5)
