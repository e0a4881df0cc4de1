"""The workflow's steps one after another in this process, for simulations and tests.

The results are those of the workflow, byte for byte. Nothing is skipped for being up to date, and
Snakemake learns nothing of the run, so give it an `output` that the workflow does not use.
"""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from time import perf_counter
from typing import Any

from threadpoolctl import threadpool_limits

from ihw_qtl.config import resolve
from ihw_qtl.errors import InputError
from ihw_qtl.paths import FIGURES, Layout, source_files
from ihw_qtl.settings import (
    input_patterns,
    later_patterns,
    refuse_inputs_among_results,
    step_settings,
)
from ihw_qtl.steps import load_step
from ihw_qtl.store.files import read_json
from ihw_qtl.store.plan import Plan


class SerialRun:
    """The stages are `store_pairs`, `test_pairs`, `test_phenotypes` and `finish`, in that order."""

    def __init__(self, config: Mapping[str, Any]) -> None:
        self.config = resolve(config)
        refuse_inputs_among_results(self.config)
        self.layout = Layout(self.config["output"])
        self.seconds: dict[str, float] = {}
        self._settings = step_settings(self.config)
        self._later = {
            key: [Path(file) for file in source_files({key: patterns})]
            for key, patterns in later_patterns(self.config).items()
        }
        self._sources = [*map(Path, source_files(input_patterns(self.config)))]

    def run(self, report: bool = True) -> dict[str, Any]:
        """All stages; gives the summary."""
        with threadpool_limits(1):
            self.store_pairs()
            self.test_pairs()
            self.test_phenotypes()
            return self.finish(report)

    def _step(self, name: str, *files: str, **arguments: Any) -> None:
        """`files` are parameters that take the layout's file of the same name."""
        started = perf_counter()
        paths = {file: Path(getattr(self.layout, file)) for file in files}
        load_step(name)(**paths, **arguments, **self._settings[name])
        self.seconds[name] = self.seconds.get(name, 0) + perf_counter() - started

    def _path(self, pattern: str, **keys: object) -> Path:
        return Path(getattr(self.layout, pattern).format(**keys))

    def _parts(self, pattern: str) -> list[Path]:
        facts = read_json(Path(self.layout.study) / "study.json")
        parts = facts["genotype_parts" if pattern == "genotypes" else "import_parts"]
        return [self._path(pattern, part=part) for part in range(len(parts))]

    def _design(self) -> dict[str, list[Path]]:
        return {name: self._parts(name) for name in ("genotypes", "imported")}

    def _associations(self, plan: Plan, fold: str | None = None) -> list[Path]:
        keys = plan.chromosomes_of(fold) if fold else plan.chromosomes
        return [self._path("associations", chrom=key) for key in keys]

    def _scan(self, plan: Plan, chrom: str, pattern: str, **options: Any) -> list[Path]:
        paths = [self._path(pattern, chrom=chrom, chunk=i) for i in range(len(plan.chunks(chrom)))]
        for chunk, path in enumerate(paths):
            job = {"genotypes": self._parts("genotypes"), "chrom": chrom, "chunk": chunk}
            self._step("scan", "study", "plan", pairs=path, **job, **options)
        return paths

    def store_pairs(self) -> None:
        self._step("check_inputs", "study")
        self._step(
            "define_strata", "study", "strata", annotations=self._later["weights.annotations"]
        )
        genotypes, imported = self._parts("genotypes"), self._parts("imported")
        for part, path in enumerate(genotypes):
            self._step("read_genotypes", "study", genotypes=path, part=part)
        for part, path in enumerate(imported):
            self._step(
                "import_results", "study", "strata", genotypes=genotypes, imported=path, part=part
            )
        table = next(iter(self._later["associations.counts"]), None)
        self._step("plan_jobs", "study", "plan", **self._design(), counts_table=table)
        plan = Plan(Path(self.layout.plan))
        for chrom, path in zip(plan.chromosomes, self._associations(plan), strict=True):
            job = {"associations": path, "chrom": chrom}
            if imported:
                self._step("gather_import", "study", "plan", imported=imported, **job)
                continue
            chunks = self._scan(plan, chrom, "chunk")
            self._step("gather_scan", "study", "plan", genotypes=genotypes, chunks=chunks, **job)
            for chunk in chunks:
                chunk.unlink()

    def test_pairs(self) -> None:
        plan, shared = Plan(Path(self.layout.plan)), ("plan", "strata", "counts")
        table = next(iter(self._later["associations.counts"]), None)
        self._step("count_tests", "study", *shared, **self._design(), counts_table=table)
        summaries = {fold: self._path("fold_summary", fold=fold) for fold in plan.folds}
        weights = {fold: self._path("fold_weights", fold=fold) for fold in plan.folds}
        for fold, path in summaries.items():
            own = self._associations(plan, fold)
            self._step("summarise_fold", *shared, associations=own, summary=path, fold=fold)
        for fold, path in weights.items():
            others = [summaries[other] for other in plan.other_folds(fold)]
            self._step("learn_weights", *shared, other_summaries=others, weights=path, fold=fold)
        self._step(
            "merge",
            *("strata", "counts", "discoveries", "weights", "cells", "merged"),
            associations=self._associations(plan),
            fold_weights=list(weights.values()),
        )

    def test_phenotypes(self) -> None:
        if not (settings := self.config["phenotype_test"]):
            return
        plan = Plan(Path(self.layout.plan))
        table = next(iter(self._later["phenotype_test.groups"]), None)
        self._step("group_phenotypes", "study", "groups", table=table)
        leads = {fold: self._path("fold_leads", fold=fold) for fold in plan.folds}
        for fold, path in leads.items():
            job = {"associations": self._associations(plan, fold), "leads": path, "fold": fold}
            self._step("find_leads", "study", "plan", **self._design(), **job)
        assessed = []
        for fold in plan.folds:
            for chunk in range(plan.permutation_chunks(fold, settings["permutations"])):
                assessed.append(self._path("assessed", fold=fold, chunk=chunk))
                self._step(
                    "assess_phenotypes",
                    *("study", "plan", "groups"),
                    genotypes=self._parts("genotypes"),
                    other_leads=[leads[other] for other in plan.other_folds(fold)],
                    own_leads=[leads[fold]],
                    associations=self._associations(plan, fold),
                    assessed=assessed[-1],
                    fold=fold,
                    chunk=chunk,
                )
        self._step(
            "merge_phenotypes",
            "study",
            "phenotypes",
            "phenotype_table",
            "phenotype_summary",
            assessed=assessed,
        )

    def finish(self, report: bool = True) -> dict[str, Any]:
        plan = Plan(Path(self.layout.plan))
        sources = self._sources + [path for paths in self._later.values() for path in paths]
        self._step("checksum_inputs", "checksums", sources=sources)
        shuffled = [
            path
            for chrom in (plan.chromosomes if self.config["report"]["shuffle"] else [])
            for path in self._scan(plan, chrom, "shuffled_chunk", shuffled=True)
        ]
        self._step(
            "diagnose",
            *("study", "strata", "cells", "merged", "diagnosis", "checks", "lead_variants"),
            genotypes=self._parts("genotypes"),
            associations=self._associations(plan),
            fold_weights=[self._path("fold_weights", fold=fold) for fold in plan.folds],
            shuffled=shuffled,
        )
        names = ["merged", "checks", *["phenotype_summary"] * bool(self.config["phenotype_test"])]
        findings = [self._path(name) for name in names]
        self._step("write_summary", "plan", "checksums", "summary", findings=findings)
        if report:
            self._step(
                "write_report",
                *("summary", "cells", "diagnosis", "report"),
                figures=[
                    self._path("figure", name=n, suffix=s) for s in ("svg", "pdf") for n in FIGURES
                ],
                phenotype_table=self._path("phenotype_table")
                if self.config["phenotype_test"]
                else None,
            )
        return read_json(Path(self.layout.summary))


def store_pairs_alone(config: Mapping[str, Any]) -> Path:
    """Leaves no working files, since a later run of the workflow could not tell their settings."""
    run = SerialRun(config)
    work, associations = Path(run.layout.study).parent, Path(run.layout.associations).parent
    if work.exists() or associations.exists():
        raise InputError(f"{run.layout.root} holds another run's results. Choose another `output`.")
    associations.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=associations.parent, prefix=".scan") as folder:
        run.layout = Layout(folder)
        with threadpool_limits(1):
            run.store_pairs()
        return Path(run.layout.associations).parent.rename(associations)
