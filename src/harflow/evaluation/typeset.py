"""Tables as Markdown and LaTeX, in which users' text stays text."""

import re
from collections.abc import Callable

import pandas as pd
from pandas.api.types import is_bool_dtype, is_numeric_dtype

MARKDOWN_SPECIALS = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])")
LATEX_ESCAPES = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        **{character: f"{{{character}}}" for character in "[]*"},  # they would extend a `\\`
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "σ": r"$\sigma$",
        "α": r"$\alpha$",
        "†": r"$^\dagger$",
        "–": "--",
        "…": r"\dots{}",
    }
)


def markdown_text(text: str) -> str:
    return MARKDOWN_SPECIALS.sub(r"\\\g<0>", " ".join(text.splitlines()))


def latex_text(text: str) -> str:
    return " ".join(text.splitlines()).translate(LATEX_ESCAPES)


def markdown(table: pd.DataFrame) -> str:
    head, *body = _texts(table, markdown_text)
    rule = ["--:" if numeric else "---" for numeric in _numeric(table)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, rule, *body])


def latex(table: pd.DataFrame) -> str:
    """A `tabular` for the booktabs package."""
    rows = _texts(table, latex_text)
    head, *body = [" & ".join(row) + r" \\" for row in rows]
    alignment = "".join("r" if numeric else "l" for numeric in _numeric(table))
    opening = [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", head, r"\midrule"]
    return "\n".join([*opening, *body, r"\bottomrule", r"\end{tabular}", ""])


def _numeric(table: pd.DataFrame) -> list[bool]:
    return [is_numeric_dtype(dtype) and not is_bool_dtype(dtype) for dtype in table.dtypes]


def _texts(table: pd.DataFrame, escape: Callable[[str], str]) -> list[list[str]]:
    def text(value: object) -> str:
        if pd.isna(value):
            return ""
        if isinstance(value, float):
            if 0 < abs(value) < 5e-5:
                return f"{value:.0e}"
            return f"{value:.0f}" if abs(value) >= 1000 else f"{value:.4f}"
        return escape(str(value))

    rows = [table.columns, *table.astype(object).to_numpy()]
    return [[text(value) for value in row] for row in rows]
