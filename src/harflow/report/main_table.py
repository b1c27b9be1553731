"""The one table that a paper needs: each dataset's leading methods, typeset."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from harflow.core.files import write_text
from harflow.evaluation import typeset
from harflow.evaluation.grouping import grouped
from harflow.evaluation.ranking import WORSE, Ranking
from harflow.evaluation.results import StudyResults
from harflow.evaluation.tables import Analysis
from harflow.report import formatting
from harflow.report.blocks import Row
from harflow.report.formatting import TESTED_ON, counted
from harflow.report.view import dataset_views

METHODS = 8
HEADINGS = ["Method", "Window", "Accuracy (%)", "Macro-F1", "Worst (%)", "Parameters"]
NOTES = [
    "Each method at its best window. Brackets: 95% interval over subjects. Worst: one subject.",
    "Bold: the best. †: cannot be told apart from it (paired by subject, Holm's correction).",
]


def write_main_table(results: StudyResults, analysis: Analysis, folder: Path) -> None:
    """As main.tex, a `tabular` for the booktabs package, and as main.md."""

    def across(text: str) -> str:
        return rf"\multicolumn{{{len(HEADINGS)}}}{{l}}{{{text}}} \\"

    latex = [rf"\begin{{tabular}}{{l{'r' * (len(HEADINGS) - 1)}}}", r"\toprule", _latex(HEADINGS)]
    markdown = [_markdown(HEADINGS), "| --- |" + " --: |" * (len(HEADINGS) - 1)]
    for ranking in (view.rankings[0] for view in dataset_views(results, analysis)):
        heading = _heading(ranking.best.summary)
        latex += [r"\midrule", across(rf"\emph{{{typeset.latex_text(heading)}}}")]
        markdown.append(_markdown([heading] + [""] * (len(HEADINGS) - 1), "*"))
        for texts, is_best in _rows(ranking):
            latex.append(_latex(texts, is_best))
            markdown.append(_markdown(texts, "**" * is_best))
    latex += [r"\bottomrule", *(across(rf"\footnotesize {typeset.latex_text(n)}") for n in NOTES)]
    write_text(folder / "main.tex", "\n".join([*latex, r"\end{tabular}", ""]))
    write_text(folder / "main.md", "\n".join([*markdown, "", *NOTES, ""]))


def _heading(row: Row) -> str:
    text = f"{row['dataset']}: {counted(row['subjects'], 'subject')}, "
    text += f"{counted(row['classes'], 'class', 'classes')}, {counted(row['folds'], 'fold')} of "
    return formatting.marked(text + TESTED_ON[row["tested_on"]], row)


def _rows(ranking: Ranking) -> Iterator[tuple[list[str], bool]]:
    # The steps of an ablation or of PCA have tables of their own.
    whole = [
        s for s in ranking.cells if s is ranking.best or s.cell.features == s.cell.base_features
    ]
    for scored, *_ in grouped(whole, ["features", "classifier"])[:METHODS]:
        row, comparison = scored.summary, ranking.comparisons.get(scored)
        is_close = comparison and ranking.testable and comparison["verdict"] != WORSE
        texts = [
            formatting.short_method(row) + "†" * bool(is_close),
            f"{formatting.number(row['window'] / row['rate'])} s",
            _with_interval(row, "accuracy", 100, ".1f"),
            _with_interval(row, "macro_f1", 1, ".3f")
            if ranking.measure == "macro_f1"
            else formatting.score(row["macro_f1"]),
            f"{100 * row['worst_subject_accuracy']:.1f}",
            formatting.whole(row["parameters"]) if row["parameters"] else "–",
        ]
        yield texts, scored is ranking.best and bool(ranking.comparisons)


def _with_interval(row: Row, name: str, factor: int, format: str) -> str:
    value, low, high = (f"{factor * row[name + end]:{format}}" for end in ("", "_low", "_high"))
    return f"{value} [{low}, {high}]" if formatting.span(row, name) else value


def _latex(texts: Sequence[str], bold: bool = False) -> str:
    cells = map(typeset.latex_text, texts)
    return " & ".join(rf"\textbf{{{cell}}}" if bold else cell for cell in cells) + r" \\"


def _markdown(texts: Sequence[str], mark: str = "") -> str:
    return f"| {' | '.join(text and mark + typeset.markdown_text(text) + mark for text in texts)} |"
