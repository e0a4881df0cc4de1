"""Importing 100 million rows in tensorQTL's layout, from Parquet and from gzipped text."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.measure import agree, run_workflow, show
from ihw_qtl.formats.tsv import write_tsv
from ihw_qtl.simulation.vcf_writer import variant_names

CHROMOSOMES, PHENOTYPES, WINDOW_VARIANTS, SPACING = 20, 1000, 5000, 400
ROWS = CHROMOSOMES * PHENOTYPES * WINDOW_VARIANTS
_AT_ONCE = 200  # phenotypes


def _tables() -> Iterator[pa.Table]:
    generator = np.random.default_rng(0)
    for chrom in (f"chr{number + 1}" for number in range(CHROMOSOMES)):
        names = variant_names(chrom, 1 + SPACING * np.arange(300 * PHENOTYPES + WINDOW_VARIANTS))
        genes = pa.array([f"ENSG{chrom[3:]:0>5}{number:06d}" for number in range(PHENOTYPES)])
        af = generator.integers(40, 760, len(names)).astype(np.float32) / 800
        for first in range(0, PHENOTYPES, _AT_ONCE):
            gene, offset = np.divmod(np.arange(_AT_ONCE * WINDOW_VARIANTS), WINDOW_VARIANTS)
            variant = 300 * (first + gene) + offset
            carriers = (400 * np.minimum(af, 1 - af)).astype(np.int32)[variant]
            slopes = generator.normal(size=(2, len(gene))).astype(np.float32)
            columns = {
                "phenotype_id": genes.take(first + gene),
                "variant_id": names.take(variant),
                "start_distance": (SPACING * (offset - WINDOW_VARIANTS // 2)).astype(np.int32),
                "af": af[variant],
                "ma_samples": carriers,
                "ma_count": 2 * carriers,
                "pval_nominal": generator.random(len(gene)),
                "slope": slopes[0],
                "slope_se": np.abs(slopes[1]),
            }
            yield pa.table(columns)


def main(work: Path) -> None:
    folder, schema = work / "imports", next(_tables()).schema
    if not (folder / "nominal.txt.gz").exists():
        folder.mkdir(exist_ok=True)
        with pq.ParquetWriter(folder / "nominal.parquet", schema) as file:
            for table in _tables():
                file.write_table(table)
        write_tsv(folder / "nominal.txt.gz", schema.names, _tables())
    rows, stored = [], set()
    for name in ("nominal.parquet", "nominal.txt.gz"):
        run = run_workflow(folder, {"associations": name}, "--", "results/weights.tsv")
        table = pd.read_csv(run.folder / "weights.tsv", sep="\t")
        stored.add(table["stored"].sum())
        agree(table["tests"].sum() == ROWS and len(stored) == 1, "the rows that were counted")
        rows.append((name, f"{ROWS / run.job_seconds('import_results') / 1e6:.2f}", run.peak()))
    show(["100 million rows", "million rows per second, one core", "largest job, MiB"], rows)
