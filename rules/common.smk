# Plans the study, and answers the rules' questions about its jobs.

import os
import sys
from contextlib import nullcontext
from pathlib import Path

from harflow.core.cache import MARKER
from harflow.core.digests import key_of
from harflow.core.errors import HarflowError
from harflow.core.files import remove
from harflow.core.transaction import settled
from harflow.project.dvc_yaml import declare
from harflow.project.inputs import Inputs
from harflow.project.layout import check_workflow_version
from harflow.project.versioning import check_tracked
from harflow.study.loading import chosen_study, load_study
from harflow.workflow import locks, session
from harflow.timing.toolchain import require_toolchain
from harflow.workflow.imports import noted
from harflow.workflow.plan import CACHE, Plan
from harflow.workflow.published import MANIFEST, restore_typeset
from harflow.workflow.resources import Estimates, machine_memory_mb

SCRIPTS = Path(workflow.basedir, "scripts")
STAGE = os.environ.get("DVC_STAGE")
FOR_REAL = workflow.is_main_process and not workflow.output_settings.dryrun


def declare_code(paths):
    for added in declare(paths, PLAN.study.files):
        session.tell(f"Added {added} to dvc.yaml.")


try:
    with settled(Path()) if workflow.is_main_process else nullcontext():
        check_workflow_version(Path(workflow.basedir))
        PLAN = Plan(load_study(chosen_study(config)), SCRIPTS)
        INPUTS = Inputs(PLAN) if FOR_REAL and STAGE != "track" else None
    if INPUTS and PLAN.is_published:
        INPUTS.record()
        restore_typeset(PLAN.results)
    if FOR_REAL and "cortex_m4" in PLAN.study.benchmark["targets"] and not PLAN.is_published:
        require_toolchain()  # now, and not after hours of fitting
    if FOR_REAL and STAGE:
        declare_code(path for job in PLAN.jobs.values() for path in job.code)
    if FOR_REAL and STAGE != "track" and not PLAN.is_published:
        for text in check_tracked(PLAN.raw.values(), PLAN.digests, strict=bool(STAGE)):
            session.tell(text, warning=True)
except HarflowError as error:
    sys.exit(f"error: {error}")

if FOR_REAL and locks.clear_if_abandoned():
    session.tell("Cleared the lock of a run that was killed.")

ESTIMATES = Estimates(PLAN)
SHORT = ESTIMATES.is_small()  # then the steps around the fits are not worth a place in a queue
RESULTS = PLAN.results.as_posix()
REPUBLISH = f"{CACHE}/publish/{PLAN.publish.name}"
COUNTED = f"{CACHE}/count_folds/{key_of([job.name for job in PLAN.uncounted])}"
DOWNLOADS = {
    dataset.folder: dataset.download for dataset in PLAN.study.sources.values() if dataset.download
}
FORCED = workflow.dag_settings and (
    workflow.dag_settings.forceall or workflow.dag_settings.forcerun
)

# A missing token is how `all` asks for `publish`.
if not PLAN.is_published:
    remove(Path(REPUBLISH))

# With more --cores than there is memory or GPUs for, run fewer jobs at a time.
if workflow.local_exec and "mem_mb" not in workflow.global_resources:
    workflow.register_resource("mem_mb", machine_memory_mb())
if workflow.local_exec and FOR_REAL:
    asked = workflow.global_resources.get("gpu")
    if slots := session.gpu_slots(PLAN, asked and asked.value):
        workflow.register_resource("gpu", slots)


def planned(wildcards):
    return PLAN.jobs[wildcards.step, wildcards.job]


def memory_mb(wildcards, attempt):
    return ESTIMATES.memory_mb(planned(wildcards), attempt)


def minutes(wildcards, attempt):
    return ESTIMATES.minutes(planned(wildcards), attempt)


def inputs_of(job, done=None):
    if (job.done if done is None else done) and not FORCED:
        # Listing an input that has to be rebuilt would make Snakemake redo this job too.
        return [ancient(need.marker) for need in job.needs if need.done]
    if job.step in ("evaluate", "keep", "report") and not all(each.done for each in PLAN.uncounted):
        checkpoints.count_folds.get()
    inputs = [need.marker for need in job.needs if ESTIMATES.has_work(need)]
    behind_checks = any(need.step == "features" and not need.done for need in job.needs)
    if job.step in ("features", "fit", "evaluate") and not behind_checks:
        inputs += [check.marker for check in PLAN.checks]
    raw = PLAN.raw.get(job.task.dataset.name) if job.step == "recordings" else None
    if raw and raw.download:
        inputs.append(str(raw.download))
    return [ancient(path) for path in inputs]


def results_inputs(wildcards):
    return [] if PLAN.is_published and not FORCED else inputs_of(PLAN.publish, done=False)


def study_results(wildcards):
    session.want_results(PLAN)
    files = [f"{RESULTS}/report.html", f"{RESULTS}/metrics.json"]
    return files if PLAN.is_published else [*files, REPUBLISH]


def missing_downloads(wildcards):
    return [str(raw.download) for raw in PLAN.raw.values() if raw.download]


def first_checksum(wildcards):
    return CACHE / "downloads" / key_of(DOWNLOADS[wildcards.dataset])


def due_jobs():
    named = {(job.rule.name, job.wildcards.get("job")) for job in workflow.dag.needrun_jobs()}
    if ("count_folds", None) in named:  # the rest joins the graph after it
        named |= {key for key, job in PLAN.jobs.items() if not job.done}
    return [job for key, job in PLAN.jobs.items() if key in named]


onstart:
    locks.sign(on_cluster=not workflow.local_exec)
    forced = set(map(str, workflow.dag_settings.forcerun))
    forced |= {"fit"} if workflow.dag_settings.forceall else set()
    session.begin(PLAN, due_jobs(), forced, workflow.cores if workflow.local_exec else None)


onsuccess:
    if INPUTS:
        INPUTS.record()
    if STAGE:  # only now is it known all that the project's own code imports
        imported = noted(PLAN.publish.task.own_code).values()
        declare_code(path for files in imported for path in map(Path, files) if path.is_file())


onerror:
    session.fail(PLAN, ESTIMATES)
