"""Figures as PDF files with embedded TrueType, since many publishers refuse Type 3 fonts."""

from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory

import matplotlib as mpl
from fontTools import subset
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.text import Text

from harflow.core.files import atomic


def write_pdfs(figures: Mapping[Path, Figure]) -> None:
    """Each was drawn before, and keeps its layout: finding that takes longer than drawing."""
    texts = [text for figure in figures.values() for text in figure.findobj(Text)]
    with TemporaryDirectory() as folder, mpl.rc_context({"pdf.fonttype": 42}):
        font = Path(folder) / "used.ttf"
        _cut_font("".join(text.get_text() for text in texts), font)
        for text in texts:
            text.get_fontproperties().set_file(font)
        for path, figure in figures.items():
            figure.set_layout_engine(None)
            with atomic(path) as scratch:
                figure.savefig(scratch, format="pdf", metadata={"CreationDate": None})


def _cut_font(characters: str, path: Path) -> None:
    """Matplotlib would otherwise cut down the whole font for each file, which triples its time."""
    options = subset.Options(legacy_kern=True, glyph_names=True, name_IDs=["*"], font_number=0)
    options.drop_tables += ["FFTM", "MATH", "GSUB", "GPOS", "GDEF"]
    cutter = subset.Subsetter(options)
    cutter.populate(text=characters)
    with subset.load_font(str(findfont(FontProperties())), options) as font:
        cutter.subset(font)
        font.save(path)
