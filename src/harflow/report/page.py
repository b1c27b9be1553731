"""The report: one self-contained page."""

from collections.abc import Callable
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from harflow.core.files import write_text
from harflow.evaluation.results import StudyResults
from harflow.evaluation.tables import Analysis, analyse
from harflow.report import (
    across_section,
    answer,
    drawing,
    experiment_sections,
    formatting,
    model_sections,
    score_sections,
    source_sections,
    tuning_section,
)
from harflow.report.blocks import Figure, Part, Section
from harflow.report.view import DatasetView, dataset_views

MOST_FIGURES = 52

# The title of a section, what fills it for one dataset, and its opening words.
Heading = tuple[str, Callable[[DatasetView], Part], str]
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


def write_report(results: StudyResults, path: Path, analysis: Analysis | None = None) -> None:
    views = dataset_views(results, analysis or analyse(results))
    sections = _sections(results, views)
    with drawing.style():
        images = {figure: drawing.embed(figure.draw()) for figure in _chosen_figures(sections)}
    templates = Environment(
        loader=PackageLoader("harflow.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(score=formatting.score, counted=formatting.counted)
    page = templates.get_template("page.html").render(
        study=results,
        answers=[answer.answer(view) for view in views],
        warnings=answer.warnings(results, views),
        sections=sections,
        images=images,
    )
    write_text(path, page)


def _sections(results: StudyResults, views: list[DatasetView]) -> list[Section]:
    outline = [*OUTLINE, *(e.section for e in results.evaluators.values() if e.section), *CLOSING]
    sections = [Section(title, lead, list(map(fill, views))) for title, fill, lead in outline]
    sections.insert(1, across_section.across_datasets(results, views))
    sections += [
        Section("Data", "", [source_sections.data(*item) for item in results.datasets.items()]),
        Section("Provenance", "", [source_sections.provenance(results)]),
    ]
    return [
        Section(section.title, section.lead, parts)
        for section in sections
        if (parts := [part for part in section.parts if part.figures or part.blocks])
    ]


def _chosen_figures(sections: list[Section]) -> list[Figure]:
    """Drawing is slow, so there is a limit.

    The leaderboards come first; then each part gets one figure before any gets two.
    """
    turns = [
        (section is not sections[0], turn, place, figure)
        for section in sections
        for place, part in enumerate(section.parts)
        for turn, figure in enumerate(part.figures)
    ]
    return [figure for *_, figure in sorted(turns, key=lambda turn: turn[:3])[:MOST_FIGURES]]
