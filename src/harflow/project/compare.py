"""What changed in a study between two revisions, and whether it is more than noise."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import pandas as pd

from harflow.evaluation import ranking, typeset
from harflow.evaluation.tables import SUBJECT_PREFIX
from harflow.project.revisions import Revision
from harflow.reading.warning_groups import listed
from harflow.report.formatting import counted

VERDICTS = {ranking.BETTER: "better", ranking.UNDECIDED: "within noise"}
COLUMNS = ["cell", "before", "after", "change per subject", "subjects up, down", "verdict"]
MOST_FILES_NAMED = 5


@dataclass(frozen=True)
class Comparison:
    heading: str
    causes: list[str]
    cells: pd.DataFrame  # those that differ
    footnote: str

    def as_text(self) -> str:
        rows = [list(self.cells), *self.cells.to_numpy().tolist()] if len(self.cells) else []
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        causes = [f"  {cause}" for cause in self.causes]
        blocks = "\n".join([self.heading, *causes]), "\n".join(table), self.footnote
        return "\n\n".join(filter(None, blocks))

    def as_markdown(self) -> str:
        causes = "\n".join(f"- {typeset.markdown_text(cause)}" for cause in self.causes)
        table = typeset.markdown(self.cells).rstrip() if len(self.cells) else ""
        heading = f"### {typeset.markdown_text(self.heading)}"
        footnote = typeset.markdown_text(self.footnote)
        return "\n\n".join(filter(None, [heading, causes, table, footnote]))


def compare(old: Revision, new: Revision, study: str | None) -> Comparison:
    study = study or new.chosen_study()
    before, after = old.scores(study), new.scores(study)
    both = [cell for cell in after.index if cell in before.index]
    changed = [cell for cell in both if not _same(before.loc[cell], after.loc[cell])]
    rows = _tested(changed, before, after)
    for one, other, side, verdict in (
        (after, before, "after", "new"),
        (before, after, "before", "gone"),
    ):
        rows += [
            {"cell": _name(cell), side: f"{one.loc[cell, 'accuracy']:.1%}", "verdict": verdict}
            for cell in one.index
            if cell not in other.index
        ]
    now = {revision: revision.inputs(study) for revision in (old, new)}
    causes = _causes(now[old], now[new], code := new.code_changed_since(old))
    stale = [
        f"The results of {revision.name} are out of date. Since they were made: {'; '.join(since)}."
        for revision, inputs in now.items()
        if (since := _since_the_run(revision.recorded(study), inputs))
    ]
    # No record covers harflow's own source, in a checkout of it.
    is_unknown = not new.recorded(study) or any(name.startswith("src/harflow/") for name in code)
    if causes and is_unknown and not (rows or stale):
        stale = [f"No result differs, so those of {new.name} may be out of date."]
    footnote = f"Unchanged: {len(both) - len(changed)} of {counted(len(both), 'cell')}."
    if changed:
        footnote += (
            " Changes are in points of accuracy, with the interval of a test paired by subject, "
            "under Holm's correction within a dataset and protocol."
        )
    if stale:
        own = f"{footnote} " if rows else ""
        footnote = f"{own}{' '.join(stale)} Run the study there, and compare again."
    unexplained = "No change of settings, data or code was found. Libraries or machines may differ."
    same = unexplained if rows else "The settings, the data and the code are the same."
    return Comparison(
        f"{study}: from {old.name} to {new.name}",
        causes or [same],
        pd.DataFrame(rows, columns=COLUMNS, dtype=object).fillna(""),
        footnote,
    )


def _same(before: pd.Series, after: pd.Series) -> bool:
    return bool(before.dropna().to_dict() == after.dropna().to_dict())


def _name(cell: tuple[str, ...]) -> str:
    dataset, window, *method, step = cell
    return " × ".join([dataset, f"w{window}s{step}", *method])


def _tested(
    cells: list[tuple[str, ...]], before: pd.DataFrame, after: pd.DataFrame
) -> list[dict[str, str]]:
    rows = {}
    families: dict[tuple[str, str], dict[tuple[str, ...], Any]] = defaultdict(dict)
    for cell in cells:
        old, new = before.loc[cell], after.loc[cell]
        scores = {"before": f"{old['accuracy']:.1%}", "after": f"{new['accuracy']:.1%}"}
        rows[cell] = {"cell": _name(cell), **scores}
        old_subjects, new_subjects = (
            row.filter(regex=f"^{SUBJECT_PREFIX}").astype(float) for row in (old, new)
        )
        gaps = (new_subjects - old_subjects).dropna().to_numpy()
        if caution := new["caution"] or old["caution"]:
            rows[cell]["verdict"] = f"not tested: {caution}"
        elif not len(gaps):
            rows[cell]["verdict"] = "not tested: other subjects"
        else:
            dataset, _, _, _, protocol, _ = cell
            families[dataset, protocol][cell] = gaps
    for family in families.values():
        for cell, test in zip(family, ranking.compare(list(family.values())), strict=True):
            change = f"{100 * test['difference']:+.1f}"
            if pd.notna(test["difference_low"]):
                low, high = 100 * test["difference_low"], 100 * test["difference_high"]
                change += f" ({low:+.1f} to {high:+.1f})"
            rows[cell] |= {
                "change per subject": change,
                "subjects up, down": f"{test['wins']}, {test['losses']} of {test['subjects']}",
                "verdict": VERDICTS.get(test["verdict"], test["verdict"]),
            }
    return sorted(rows.values(), key=lambda row: row["verdict"] not in ("better", ranking.WORSE))


def _since_the_run(recorded: dict[str, Any] | None, now: dict[str, Any]) -> list[str]:
    if recorded is None:
        return []
    code = [name for name, digest in recorded["code"].items() if now["code"][name] != digest]
    known = {name: data for name, data in now["data"].items() if data}
    return _causes(recorded, now | {"data": known}, code)


def _causes(old: dict[str, Any], new: dict[str, Any], code: list[str]) -> list[str]:
    before, after = old["settings"], new["settings"]
    causes = [
        f"setting {name}: {before.get(name, 'not set')} → {after.get(name, 'not set')}"
        for name in {**before, **after}
        if before.get(name) != after.get(name)
    ]
    for folder in sorted(old["data"].keys() & new["data"].keys()):
        was, now = old["data"][folder], new["data"][folder]
        if not (was and now):
            causes.append(f"data {folder}: not known, as DVC does not track it in both")
        elif was.get("md5") != now.get("md5"):
            causes.append(f"data {folder}: changed, {_amount(was)} → {_amount(now)}")
    return [*causes, f"code: {listed(code, MOST_FILES_NAMED)}"] if code else causes


def _amount(record: dict[str, Any]) -> str:
    return f"{counted(record.get('nfiles', 1), 'file')} of {record.get('size', 0):,} bytes"
