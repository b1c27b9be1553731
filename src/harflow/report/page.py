"""A study's report: which sections it has, and in what order."""

from collections.abc import Callable, Iterable
from pathlib import Path

from harflow.evaluation.results import StudyResults
from harflow.evaluation.tables import Analysis, analyse
from harflow.report import (
    across_section,
    answer,
    error_section,
    experiment_sections,
    model_sections,
    score_sections,
    source_sections,
    tuning_section,
)
from harflow.report.blocks import Block, Part, Section
from harflow.report.formatting import counted
from harflow.report.rendering import write_page
from harflow.report.view import DatasetView, dataset_views

# The title of a section, what fills it for one dataset, and its opening words.
Heading = tuple[str, Callable[[DatasetView], Iterable[Block]], str]
OUTLINE: list[Heading] = [
    (
        "Leaderboard",
        score_sections.leaderboard,
        "A cell is one method, window and protocol. Cells are ranked together only if they were "
        "tested on the same subjects in the same way. Scores are per window, pooled over folds and "
        "averaged over seeds. Intervals resample subjects; tests flip the signs of each "
        "subject's difference, with Holm's correction at 5%.",
    ),
    (
        "Leakage",
        score_sections.leakage,
        "Shuffling puts windows of one recording on both sides of the split, so it rewards "
        "remembering. Only unseen subjects show what a new user will get.",
    ),
    ("Classes", score_sections.classes, ""),
    ("Subjects", score_sections.subjects, ""),
    ("Errors", error_section.errors, error_section.LEAD),
    ("Doubtful labels", error_section.suspect_labels, error_section.SUSPECT_LEAD),
    ("Window size", experiment_sections.windows, ""),
    ("Ablation", experiment_sections.ablation, "Changes are from the step with fewest features."),
    ("Tuning", tuning_section.tuning, tuning_section.LEAD),
    ("PCA", experiment_sections.pca, "Fitted inside each fold. Changes are from the whole set."),
]
# The evaluators' sections stand between those and these.
CLOSING: list[Heading] = [
    ("Size and speed", model_sections.device, ""),
    ("Training", model_sections.training, ""),
    (
        "Published",
        experiment_sections.published,
        "Where the data, protocol or training budget differs, a gap says little about the method.",
    ),
]


def write_report(
    results: StudyResults,
    path: Path,
    analysis: Analysis | None = None,
    pdf_folder: Path | None = None,
) -> None:
    views = dataset_views(results, analysis or analyse(results))
    write_page(
        path,
        results.name,
        _sections(results, views),
        facts=[counted(len(results.cells), "cell"), counted(len(views), "dataset")],
        lead=results.description,
        warnings=answer.warnings(results, views),
        pdf_folder=pdf_folder,
        template="study.html",
        study=results,
        answers=[answer.answer(view) for view in views],
    )


def _sections(results: StudyResults, views: list[DatasetView]) -> list[Section]:
    def section(heading: Heading, shown: list[DatasetView] = views) -> Section:
        title, fill, lead = heading
        return Section(title, lead, [Part(view.name, [*fill(view)]) for view in shown])

    leaderboard, *others = map(section, OUTLINE)
    evaluated = [
        section(each.section, [view for view in views if view.rows(each.table)])
        for each in results.evaluators.values()
        if each.section
    ]
    data = [Part(name, [*source_sections.data(each)]) for name, each in results.datasets.items()]
    return [
        *(leaderboard, across_section.across_datasets(results, views), *others),
        *evaluated,
        *map(section, CLOSING),
        Section("Data", "", data),
        Section("Provenance", "", [Part("", [*source_sections.provenance(results)])]),
    ]
