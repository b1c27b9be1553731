"""Write a cohort's tables and page, and the results of a study that has nothing else."""

from pathlib import Path

from harflow.core import cache
from harflow.core.files import write_json
from harflow.summaries.cohort import write_cohort
from harflow.summaries.person import Person
from harflow.summaries.settings import Settings
from harflow.workflow.published import SUMMARY
from harflow.workflow.summaries import CohortTask


def cohort(task: CohortTask, entry: Path) -> None:
    name, settings = task.summary.name, Settings(**task.summary.settings)
    people = (Person.load(cache.verified(each)) for each in task.participants)
    with cache.writing(entry) as folder:
        headline, problems = write_cohort(people, folder, name, task.summary.model, settings)
        write_json(folder / SUMMARY, {"lines": [f"{name} · {headline}"], "warnings": problems})
