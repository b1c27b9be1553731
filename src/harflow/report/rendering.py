"""From sections to one self-contained page, and to a PDF of each of its figures."""

import re
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from harflow.core.files import write_text
from harflow.report import formatting
from harflow.report.blocks import Figure, Section

MOST_FIGURES = 52


def write_page(
    path: Path,
    title: str,
    sections: Sequence[Section],
    *,
    facts: Sequence[str] = (),
    lead: str = "",
    warnings: Sequence[str] = (),
    pdf_folder: Path | None = None,
    template: str = "base.html",
    **context: Any,
) -> None:
    """`facts` stand above the title. Empty parts and sections are left out."""
    sections = [
        Section(section.title, section.lead, parts)
        for section in sections
        if (parts := [part for part in section.parts if part.blocks])
    ]
    names = _file_names(sections)
    images = _drawn(_chosen_figures(sections), names, pdf_folder)
    templates = Environment(
        loader=PackageLoader("harflow.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters.update(score=formatting.score, counted=formatting.counted)
    page = templates.get_template(template).render(
        title=title,
        facts=[*facts, date.today().isoformat()],
        lead=lead,
        warnings=warnings,
        sections=sections,
        images=images,
        names=names,
        pdf_folder=pdf_folder and pdf_folder.relative_to(path.parent).as_posix(),
        **context,
    )
    write_text(path, page)


def _drawn(figures: list[Figure], names: dict[Figure, str], pdf_folder: Path | None) -> dict:
    if pdf_folder:
        pdf_folder.mkdir(parents=True, exist_ok=True)
    if not figures:
        return {}
    from harflow.report import drawing, pdf  # slow to import, and some pages have no figure

    with drawing.style():
        drawn = {figure: figure.draw() for figure in figures}
        images = {figure: drawing.embed(each) for figure, each in drawn.items()}
        if pdf_folder:
            pdf.write_pdfs({pdf_folder / f"{names[f]}.pdf": each for f, each in drawn.items()})
    return images


def _file_names(sections: list[Section]) -> dict[Figure, str]:
    """Such as `classes-watch-2`. A paper cites them, so other sections do not shift the numbers."""
    names: dict[Figure, str] = {}
    for section in sections:
        for part in section.parts:
            stem = re.sub(r"[\W_]+", "-", f"{section.title} {part.title}".lower()).strip("-")
            for figure in part.figures:
                numbered = (f"{stem}-{number}" for number in range(1, len(names) + 2))
                names[figure] = next(name for name in numbered if name not in names.values())
    return names


def _chosen_figures(sections: list[Section]) -> list[Figure]:
    """Drawing is slow, so there is a limit.

    The first section comes first; then each part gets one figure before any gets two.
    """
    turns = [
        (section is not sections[0], turn, place, figure)
        for section in sections
        for place, part in enumerate(section.parts)
        for turn, figure in enumerate(part.figures)
    ]
    return [figure for *_, figure in sorted(turns, key=lambda turn: turn[:3])[:MOST_FIGURES]]
