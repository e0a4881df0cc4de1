import time

from ihw_qtl.config import resolve
from ihw_qtl.paths import (
    CHROM,
    FIGURES,
    KEY_PATTERN,
    Layout,
    companions,
    each_pattern,
    source_files,
)
from ihw_qtl.settings import (
    input_patterns,
    later_patterns,
    refuse_inputs_among_results,
    step_settings,
)
from ihw_qtl.snakemake_support.commands import STEP, growing, step_params
from ihw_qtl.snakemake_support.messages import (
    hide_failed_commands,
    plain_errors,
    print_causes,
    print_result,
)
from ihw_qtl.snakemake_support.recovery import check_results_are_tracked, clear_stale_locks
from ihw_qtl.store.files import read_json, refuse_later_release
from ihw_qtl.store.plan import Plan

STARTED = time.time()
with plain_errors():
    CONFIG = resolve(config)
    refuse_inputs_among_results(CONFIG)
    LAYOUT = Layout(CONFIG["output"])
    refuse_later_release([LAYOUT.summary, LAYOUT.plan])
SETTINGS = step_settings(CONFIG)
IN_CONDA = "CONDA" in {method.name for method in workflow.deployment_settings.deployment_method}

if workflow.is_main_process:
    clear_stale_locks(Path(".snakemake").absolute())
    logger.addFilter(hide_failed_commands)

KEYS = {"chrom": KEY_PATTERN, "fold": KEY_PATTERN, "part": r"\d+", "chunk": r"\d+"}


def step(name, **extra):
    return step_params(name, SETTINGS[name] | extra, IN_CONDA)


def log_of(name, *keys):
    return LAYOUT.job_file("logs", name, keys, ".log")


def benchmark_of(name, *keys):
    return LAYOUT.job_file("benchmarks", name, keys, ".tsv")


def is_made_by_a_rule(path):
    return "*" not in path and any(rule.is_producer(path) for rule in workflow.rules)


def sources(patterns):
    """The user's files: those that other rules will write, or else those on disk."""
    files = []
    for key, pattern in each_pattern(patterns):
        paths = per_chromosome(pattern) if CHROM in pattern else [pattern]
        if made := [path for path in paths if is_made_by_a_rule(path)]:
            files += made + [path for path in paths if path not in made and Path(path).exists()]
            files += [str(other) for path in made for other in companions(key, path)]
        else:
            with plain_errors():
                files += source_files({key: [pattern]})
    return files


def per_chromosome(pattern):
    if not (CONFIG["phenotypes"] or SETTINGS["list_chromosomes"]["are_positions"]):
        return []
    listed = read_json(Path(checkpoints.list_chromosomes.get().output.chromosomes))
    return [pattern.replace(CHROM, chrom) for chrom in listed["chromosomes"]]


def phenotype_source(wildcards):
    patterns = input_patterns(CONFIG)
    key = "associations.phenotype_positions"
    return sources({"phenotypes": patterns.get(key) or patterns.get("phenotypes", [])})


def prepare_job_graph():
    """What needs settings and records that exist only once Snakemake builds the job graph."""
    workflow.dag_settings.force_incomplete = True  # as --rerun-incomplete
    is_redone = workflow.dag_settings.forceall or not workflow.is_main_process
    if not (is_redone or workflow.persistence.metadata(rules.plan_jobs.output.plan)):
        with plain_errors():
            check_results_are_tracked(Path(LAYOUT.summary), CONFIG)


def study_sources(wildcards):
    prepare_job_graph()
    return sources(input_patterns(CONFIG))


def all_sources(wildcards):
    return sources(input_patterns(CONFIG) | later_patterns(CONFIG))


def later_source(key):
    return lambda wildcards: sources({key: later_patterns(CONFIG)[key]})


def study_facts():
    return read_json(Path(checkpoints.check_inputs.get().output.study, "study.json"))


def genotype_parts(wildcards):
    return expand(LAYOUT.genotypes, part=range(len(study_facts()["genotype_parts"])))


def imported_parts(wildcards):
    return expand(LAYOUT.imported, part=range(len(study_facts()["import_parts"])))


def part_genotypes(wildcards):
    return study_facts()["genotype_parts"][int(wildcards.part)]["path"]


def part_results(wildcards):
    return [entry["path"] for entry in study_facts()["import_parts"][int(wildcards.part)]]


def plan():
    return Plan(Path(checkpoints.plan_jobs.get().output.plan))


def chunks_of(pattern, chrom):
    return expand(pattern, chrom=chrom, chunk=range(len(plan().chunks(chrom))))


def chromosome_chunks(wildcards):
    return chunks_of(LAYOUT.chunk, wildcards.chrom)


def shuffled_chunks(wildcards):
    chromosomes = plan().chromosomes if CONFIG["report"]["shuffle"] else []
    return [path for chrom in chromosomes for path in chunks_of(LAYOUT.shuffled_chunk, chrom)]


def all_associations(wildcards):
    return expand(LAYOUT.associations, chrom=list(plan().chromosomes))


def fold_associations(wildcards):
    return expand(LAYOUT.associations, chrom=plan().chromosomes_of(wildcards.fold))


def of_other_folds(pattern):
    return lambda wildcards: expand(pattern, fold=plan().other_folds(wildcards.fold))


def all_fold_weights(wildcards):
    return expand(LAYOUT.fold_weights, fold=list(plan().folds))


def unless_permuting(files):
    """A fold's own p-values are an input of its phenotype test only for the Bonferroni bound."""
    return lambda wildcards: [] if plan().facts["has_measurements"] else files(wildcards)


def own_leads(wildcards):
    return LAYOUT.fold_leads.format(fold=wildcards.fold)


def reported_figure(name):
    """The SVG, which `snakemake --report` shows too."""
    path, labels = LAYOUT.figure.format(name=name, suffix="svg"), {"figure": FIGURES[name]}
    return report(path, caption=f"../report/{name}.rst", category=LAYOUT.root, labels=labels)


def all_assessed(wildcards):
    jobs, permutations = plan(), CONFIG["phenotype_test"]["permutations"]
    return [
        LAYOUT.assessed.format(fold=fold, chunk=chunk)
        for fold in jobs.folds
        for chunk in range(jobs.permutation_chunks(fold, permutations))
    ]
