"""The jobs of a study.

Each job's output is a cache entry whose name ends in a key: a hash of the code, settings and
inputs that the job depends on. docs/reference/architecture.md says why keys replace Snakemake's
triggers.
"""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from harflow.core.cache import MARKER
from harflow.core.digests import Digests, key_of, visible_files
from harflow.datasets.registry import READERS, Reader
from harflow.evaluators.options import all_options, target
from harflow.features.registry import PROVIDED
from harflow.features.spec import FeatureSpec
from harflow.models.candidates import candidates
from harflow.study.cells import Cell, DatasetSpec, ModelSpec, Study, SummarySpec
from harflow.timing.toolchain import toolchain_versions
from harflow.workflow import summaries, tasks
from harflow.workflow.batching import batches, kinds
from harflow.workflow.fingerprint import Code, Fingerprints
from harflow.workflow.published import adopt_imports, is_current
from harflow.workflow.raw import RawData

RESULTS = Path("results")
CACHE = RESULTS / ".cache"
PRUNED = CACHE / "pruned"  # has a file for each cell whose models `prune` has removed
REPORTED_BENCHMARKS = Path("data/benchmarks")
FOLD_STEPS = ("fit", "evaluate")  # their task is a list of `FoldsTask`
COMBINING = "harflow.workflow.jobs.combining:combined"
OWN_READER = Reader("harflow.datasets.own:reader")


@dataclass(eq=False)
class Job:
    step: str  # the name of its rule and its script
    name: str
    title: str  # in the study's own words, which are no part of the name
    task: Any
    code: dict[Path, str]
    needs: list["Job"] = field(default_factory=list)
    threads: int = 1
    gpus: int = 0
    own_code: str = ""  # see `Code.own`

    @cached_property
    def entry(self) -> Path:
        return CACHE / self.step / self.name

    @cached_property
    def marker(self) -> str:
        return f"{CACHE}/{self.step}/{self.name}/{MARKER}"

    @cached_property
    def done(self) -> bool:
        return Path(self.marker).exists()


def _slug(label: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.+-]+", "_", label.replace(" × ", "-")).lstrip(".")[:120]


def _reader(dataset: DatasetSpec) -> Reader:
    return READERS.get(dataset.reader, OWN_READER)


def needs_models(cell: Cell) -> bool:
    return any(options.uses_model for options in cell.evaluators.values())


class Plan:
    def __init__(self, study: Study, scripts: Path) -> None:
        self.study = study
        self.jobs: dict[tuple[str, str], Job] = {}
        self.digests = Digests(CACHE / "digests.json")
        self._scripts = scripts
        self._fingerprints = Fingerprints(self.digests)
        self.results = RESULTS / study.name
        adopt_imports(self.results)

        self.raw = {name: RawData.of(d, self.digests) for name, d in study.sources.items()}
        self.imports: dict[str, Job] = {}  # a combined dataset follows its members
        for dataset in study.datasets.values():
            self.imports[dataset.name] = self._import(dataset)
        self._inputs: dict[tuple[str, ...], list[Job]] = defaultdict(list)
        self.cells = {cell.names: self._cell(cell) for cell in study.cells}
        self.checks = self._checks()
        self._filling: dict[Path, list[Job]] = defaultdict(list)  # by the folder that they fill
        self._add_folds("fit", map(self._fit, self.cells.values()))
        self._evaluations = {names: [*self._evaluate(task)] for names, task in self.cells.items()}
        self._add_folds("evaluate", (e for each in self._evaluations.values() for e in each))
        self.bundles = {model.name: self._keep(model) for model in study.models}
        self.publish = self._results()
        self.is_published = is_current(self.results, self.publish.name, self.digests)
        self.digests.save()

    def _add(self, step: str, label: str, code: Code, keyed: object, task: Any, **more: Any) -> Job:
        needs = [job.name for job in more.get("needs", ())]
        name = f"{_slug(label)}-{key_of(code.key, keyed, needs)}"
        job = Job(step, name, more.pop("title", label), task, code.files, own_code=code.own, **more)
        return self.jobs.setdefault((step, name), job)

    def _code(self, step: str, *targets: str, assets: tuple[str, ...] = ()) -> Code:
        return self._fingerprints.of(self._scripts / f"{step}.py", *targets, assets=assets)

    def _method_code(self, step: str, cell: Cell) -> Code:
        return self._code(step, *cell.feature_spec.code, *cell.classifier_spec.code)

    def _import(self, dataset: DatasetSpec) -> Job:
        if members := {member.name: self._import(member) for member in dataset.members}:
            self.imports |= members
            needs, code = list(members.values()), self._code("recordings", COMBINING)
            task = tasks.ImportTask(dataset, COMBINING, Path(), None, _entries(members))
            keyed = [dataset.options, dataset.selection, [each.people for each in dataset.members]]
            return self._add("recordings", dataset.name, code, keyed, task, needs=needs)
        raw, reader = self.raw[dataset.name], _reader(dataset).target
        own = [] if dataset.reader in READERS else [dataset.reader]
        return self._add(
            "recordings",
            dataset.name,
            self._code("recordings", reader, *own),
            [reader, *own, dataset.options, dataset.selection, raw.identity],
            tasks.ImportTask(dataset, reader, raw.folder, raw.files),
        )

    def _source(self, cell: Cell, dataset: str) -> tasks.DataEntries:
        recordings, features = self.imports[dataset], None
        kind = cell.feature_spec.kind
        if kind not in ("none", PROVIDED) and not cell.feature_spec.unit_range:
            spec = FeatureSpec(kind, cell.feature_spec.settings)
            features = self._add(
                "features",
                f"{dataset} × {cell.window} × {kind}",
                self._code("features", *spec.code),
                [cell.window, spec.code, spec.settings],
                tasks.FeatureTask(recordings.entry, cell.window, spec),
                needs=[recordings],
            )
        self._inputs[cell.names] += [recordings, features] if features else [recordings]
        people = self.study.datasets[dataset].people
        return tasks.DataEntries(people, recordings.entry, features.entry if features else None)

    def _cell(self, cell: Cell) -> tasks.CellTask:
        train = cell.protocol_spec.train
        sources = self._source(cell, cell.dataset), self._source(cell, train) if train else None
        code = self._method_code("fit", cell)
        key = key_of(
            code.key,
            sources,
            [cell.window, cell.feature_spec, cell.feature_spec.code],
            [(part.entry.target, part.settings) for part in cell.classifier_spec.parts()],
            [cell.protocol_spec, cell.threads, cell.gpus],
            [each.name for each in candidates(cell.classifier_spec)],  # their order settles ties
        )
        name = f"{_slug(kinds(cell))}-{key}"
        folders = CACHE / "cells" / name, CACHE / "models" / name
        return tasks.CellTask(cell, *folders, *sources, code.own)

    def _fit(self, task: tasks.CellTask) -> tasks.FoldsTask:
        restores = needs_models(task.cell) and (PRUNED / task.models.name).exists()
        return tasks.FoldsTask(task, task.folder, task.cell.seeds, restores=restores)

    def _evaluate(self, task: tasks.CellTask) -> Iterator[tasks.FoldsTask]:
        cell = task.cell
        for name, whole in cell.evaluators.items():
            of, seeds = (task, cell.seeds) if whole.uses_model else (task.without_features(), [0])
            model, label = task.folder if whole.uses_model else None, kinds(cell, whole.uses_model)
            data = [of.source, of.training_source, cell.window, cell.protocol_spec]
            for options in whole.parts():
                others = {n: self.imports[n].entry for n in options.datasets() if n != cell.dataset}
                keyed = {k: v for k, v in options if k not in options.for_scoring}
                key = key_of(self._evaluator_code("evaluate", name).key, data, model, keyed, others)
                folder = CACHE / "evaluations" / f"{name}-{_slug(label)}-{key}"
                yield tasks.FoldsTask(of, folder, seeds, name, options, others)

    def _evaluator_code(self, step: str, *names: str) -> Code:
        return self._code(step, *(target(n, part) for n in names for part in ("options", "run")))

    def _checks(self) -> list[Job]:
        by_dataset = defaultdict(list)
        for task in self.cells.values():
            by_dataset[task.cell.dataset].append(task)
        return [
            self._add(
                "check",
                dataset,
                self._evaluator_code(
                    "check", *sorted({n for t in cells for n in t.cell.evaluators})
                ),
                [(task.folder, task.cell.names, task.cell.asked) for task in cells],
                cells,
                needs=self._needs(cells, "recordings"),
            )
            for dataset, cells in by_dataset.items()
        ]

    def _needs(self, cells: list[tasks.CellTask], step: str | None = None) -> list[Job]:
        jobs = (job for task in cells for job in self._inputs[task.cell.names])
        return list(dict.fromkeys(job for job in jobs if step in (None, job.step)))

    def _add_folds(self, step: str, wanted: Iterable[tasks.FoldsTask]) -> None:
        for label, title, parts in batches(wanted, self._fold_jobs):
            cells, first = [part.of for part in parts], parts[0]
            keyed = [(p.folder, p.seeds, p.folds.start, p.folds.step, p.restores) for p in parts]
            code = Code("", {}, first.of.own_code)  # each folder already has its own code's key
            code.files.update(self._evaluator_code(step, *filter(None, [first.evaluator])).files)
            needs = self._needs(cells, None if first.uses_model else "recordings")
            needs += [self.imports[name] for part in parts for name in part.others]
            job = self._add(step, label, code, keyed, parts, title=title, needs=needs)
            if first.uses_model:
                job.threads, job.gpus = first.of.cell.threads, first.of.cell.gpus
                for task in cells:
                    job.code |= self._method_code("fit", task.cell).files
            if first.uses_model and first.evaluator:
                job.needs += dict.fromkeys(j for task in cells for j in self._filling[task.folder])
            for part in parts:
                self._filling[part.folder].append(job)

    def _fold_jobs(self, cell: Cell) -> int | None:
        """None where only the data can tell."""
        protocol, dataset = cell.protocol_spec, self.study.datasets[cell.dataset]
        if protocol.kind == "loso":
            return len(dataset.selection["subjects"] or ()) or _reader(dataset).subjects
        if protocol.kind == "leave_one_dataset_out":
            return len(dataset.members)
        if protocol.kind == "loto":
            return None
        return protocol.folds if protocol.kind.endswith("kfold") else 1

    @cached_property
    def uncounted(self) -> list[Job]:
        """The imports that must run before it is known which fold jobs have work."""
        cells = (cell for cell in self.study.cells if cell.job_per_fold)
        names = {cell.dataset for cell in cells if not self._fold_jobs(cell)}
        return [self.imports[name] for name in sorted(names)]

    def _filled(self, task: tasks.FoldsTask) -> tasks.Filled:
        return tasks.Filled(task.folder, task.seeds, [j.entry for j in self._filling[task.folder]])

    def _finished(self, task: tasks.CellTask) -> tasks.FinishedCell:
        evaluations: dict[str, list[tasks.Filled]] = {}
        for part in self._evaluations[task.cell.names]:
            evaluations.setdefault(part.evaluator, []).append(self._filled(part))
        return tasks.FinishedCell(task, self._filled(self._fit(task)), evaluations)

    def _keep(self, model: ModelSpec) -> Job:
        cell, task = model.cell, self.cells[model.cell.names]
        # Keyed by the cell and not by its jobs, which other cells may share.
        code = self._method_code("keep", cell)
        keyed = [model.name, model.export, model.refit, task.folder, cell.names, cell.seeds]
        keyed += [model.unknown, model.description]
        keep = tasks.KeepTask(model, task, self._filled(self._fit(task)))
        job = self._add("keep", model.name, code, keyed, keep, threads=cell.threads, gpus=cell.gpus)
        job.needs = [*self._needs([task]), *self._filling[task.folder]]
        return job

    def _benchmark(self, bundle: Job) -> Job:
        settings = self.study.benchmark
        cell, emulated = bundle.task.of, "cortex_m4" in settings["targets"]
        toolchain = toolchain_versions() if emulated else None
        return self._add(
            "benchmark",
            bundle.task.model.name,
            self._code("benchmark", assets=("export/c", "timing") if emulated else ()),
            [settings, toolchain],
            tasks.BenchmarkTask(bundle.entry, settings, cell, toolchain),
            needs=[bundle, *self._needs([cell] if emulated else [])],
        )

    def _cohort(self, summary: SummarySpec) -> Job:
        kept = [] if summary.bundle else [self.bundles[summary.model]]
        bundle, code = summary.bundle or kept[0].entry, self._code("summarise")
        if summary.bundle:  # its files count as code, so dvc.yaml gets them as dependencies
            files = {path: self.digests.of_file(path) for path in visible_files(bundle).values()}
            code = replace(code, key=key_of(code.key, [*files.values()]), files=code.files | files)
        people = [
            self._add("summarise", task.who.subject or "unnamed", code, key, task, needs=[*kept])
            for task, key in summaries.participant_tasks(
                summary, bundle, self.raw[summary.dataset.name]
            )
        ]
        cohort = summaries.CohortTask(summary, [job.entry for job in people])
        code, keyed = self._code("cohort", assets=("report",)), [summary.model, summary.settings]
        return self._add("cohort", summary.name, code, keyed, cohort, needs=people)

    def _results(self) -> Job:
        name, report = self.study.name, self._report() if self.cells else None
        cohorts = {summary.name: self._cohort(summary) for summary in self.study.summaries}
        task, needs = summaries.OverviewTask(name, _entries(cohorts)), list(cohorts.values())
        self.report = report or self._add(
            "overview", name, self._code("overview"), [], task, needs=needs
        )
        entries = {job.entry: f"models/{key}" for key, job in self.bundles.items()}
        entries |= {job.entry: f"summaries/{key}" for key, job in cohorts.items()}
        own_code = sorted({job.own_code for job in self.jobs.values()} - {""})
        publish = tasks.PublishTask("", {self.report.entry: ".", **entries}, own_code)
        needs = [self.report, *self.bundles.values(), *needs]
        job = self._add("publish", name, self._code("publish"), [], publish, needs=needs)
        job.task = replace(publish, key=job.name)
        return job

    def _report(self) -> Job:
        study = self.study
        timed = {m.name: self._benchmark(self.bundles[m.name]) for m in study.models if m.export}
        reported = [p for p in visible_files(REPORTED_BENCHMARKS).values() if p.suffix == ".json"]
        task = tasks.ResultsTask(
            study,
            {name: self.imports[name].entry for name in study.datasets},
            [job.entry for job in self.checks],
            list(map(self._finished, self.cells.values())),
            _entries(self.bundles),
            _entries(timed),
            reported,
        )
        # Keyed by the folders of folds, since which jobs fill them depends on what was pruned.
        needs = [job for job in self.jobs.values() if job.step not in FOLD_STEPS]
        folders = [(each.folder, each.seeds) for cell in task.cells for each in cell.folders]
        datasets = [
            (d.folder, d.options, d.selection, d.fully_labelled) for d in study.datasets.values()
        ]
        benchmarks = list(map(self.digests.of_file, reported))
        keyed = key_of(study.name, json.dumps(study.content), datasets, benchmarks, folders)
        reporting = (target(name, part) for name in all_options() for part in ("options", "report"))
        code = self._code("report", *reporting, assets=("report",))
        report = self._add("report", study.name, code, keyed, task, needs=needs)
        report.needs += [job for job in self.jobs.values() if job.step in FOLD_STEPS]
        return report


def _entries(jobs: dict[str, Job]) -> dict[str, Path]:
    return {name: job.entry for name, job in jobs.items()}
