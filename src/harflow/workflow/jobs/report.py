"""Score a study's predictions, and write its tables and its page."""

from pathlib import Path

from harflow.core import cache
from harflow.core.files import write_json
from harflow.evaluation.outputs import write_results
from harflow.report.main_table import write_main_table
from harflow.report.page import write_report
from harflow.report.summary import summary
from harflow.workflow.jobs.gather import gather
from harflow.workflow.published import SUMMARY
from harflow.workflow.tasks import ResultsTask


def report(task: ResultsTask, entry: Path) -> None:
    results = gather(task)
    with cache.writing(entry) as folder:
        analysis = write_results(results, folder)
        write_report(results, folder / "report.html", analysis, folder / "figures")
        write_main_table(results, analysis, folder / "tables")
        write_json(folder / SUMMARY, summary(results, analysis))
