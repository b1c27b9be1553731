"""Removing the cache entries that no study uses."""

from pathlib import Path

from harflow.core.digests import visible_files
from harflow.core.files import remove, write_text
from harflow.study.loading import load_study
from harflow.study.names import yaml_files
from harflow.workflow.plan import CACHE, FOLD_STEPS, PRUNED, Plan, needs_models

KEPT_FOLDERS = {"downloads", "imports"}


def prune(scripts: Path) -> str:
    """Says what it removed. A study that cannot be planned stops it, so that nothing is lost."""
    used, models = set(), set()
    for name in yaml_files(Path("config/studies")):
        plan = Plan(load_study(name), scripts)
        for job in plan.jobs.values():
            parts = job.task if job.step in FOLD_STEPS else ()
            used |= {job.entry, *(part.folder for part in parts)}
        models |= {task.models for task in plan.cells.values()}
        used |= {task.models for task in plan.cells.values() if needs_models(task.cell)}
        used |= {job.task.of.models for job in plan.bundles.values()}
    used |= {PRUNED / folder.name for folder in models}
    unused = {
        path
        for path in CACHE.glob("*/*")
        if path.parent.name not in KEPT_FOLDERS
        and path.with_name(path.name.removesuffix(".checkpoints")) not in used
    }
    size = sum(file.stat().st_size for path in unused for file in visible_files(path).values())
    for path in unused:
        if path in models:
            write_text(PRUNED / path.name, "")
        remove(path)
    said = f"Removed {len(unused)} cached results, and freed {size / 1e6:,.1f} MB."
    if idle := len(unused & models):
        said += (
            f" Among them are the fitted models of {idle} cells that no evaluator and no kept "
            "model uses. Their scores stay; an evaluator that you add will fit them again."
        )
    return said
