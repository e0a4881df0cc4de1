"""Streams some files of another mapper: stores their small p-values and counts their rows."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ihw_qtl.arrays import Bools, Floats, Ints
from ihw_qtl.errors import InputError
from ihw_qtl.formats.mappers import open_results
from ihw_qtl.genome.distance import Cutoffs
from ihw_qtl.genome.folds import Region
from ihw_qtl.genome.lead_bins import lead_edges
from ihw_qtl.genome.strata import Strata
from ihw_qtl.importing.completeness import Spread
from ihw_qtl.importing.placement import UNKNOWN, Placed, Placer
from ihw_qtl.importing.rows import MapperRows, RepeatFinder, read_rows
from ihw_qtl.importing.variant_index import VariantIndex
from ihw_qtl.progress import Progress
from ihw_qtl.store.associations import SCHEMA
from ihw_qtl.store.counts import read_strata, write_counts
from ihw_qtl.store.files import write_json, written_whole
from ihw_qtl.store.genotypes import Genotypes
from ihw_qtl.store.notes import Notes
from ihw_qtl.store.study import Study
from ihw_qtl.store.tables import table_writer, write_table


class _RowCounts:
    """The tests of a complete file: per fold and group, and per phenotype and lead bin."""

    def __init__(self, strata: Strata, phenotype_window: int | None) -> None:
        self.strata = strata
        self.by_fold: dict[str, Ints] = defaultdict(lambda: np.zeros(strata.size, np.int64))
        self.phenotypes: set[str] = set()
        self.by_phenotype: dict[tuple[str, str], Ints] = {}
        self._edges = None if phenotype_window is None else lead_edges(phenotype_window)

    def add(self, batch: MapperRows, placed: Placed, rows: Any, region: Region) -> None:
        pos, af, distances = placed.pos[rows], placed.af[rows], placed.distance[rows]
        if (self.strata.annotations and (pos < 0).any()) or (
            self.strata.maf_edges and np.isnan(af).any()
        ):
            raise InputError(
                f"{batch.rows.table.path}: weights.annotations and weights.maf_bins need each "
                "variant's position and frequency. Set `genotypes` to the mapper's file."
            )
        groups = self.strata.group(region.chrom, np.maximum(pos, 0), af, distances)
        self.by_fold[region.fold] += np.bincount(groups, minlength=self.strata.size)
        names, codes = batch.labels("phenotype_id")
        present = np.flatnonzero(np.bincount(codes[rows]))
        self.phenotypes.update(names.take(present).to_pylist())
        if self._edges is not None:
            width = len(self._edges) + 1
            cells = codes[rows].astype(np.int64) * width + np.searchsorted(self._edges, distances)
            tests = np.bincount(cells, minlength=len(names) * width).reshape(-1, width)[
                present, :-1
            ]
            for name, counted in zip(names.take(present).to_pylist(), tests, strict=True):
                key = (region.fold, name)
                self.by_phenotype[key] = self.by_phenotype.get(key, 0) + counted

    def write(self, folder: Path) -> None:
        write_counts(folder / "counts.arrow", self.by_fold)
        schema = pa.schema(
            {"fold": pa.string(), "phenotype_id": pa.string(), "tests": pa.list_(pa.int64())}
        )
        rows = [
            dict(zip(schema.names, (*key, n), strict=True)) for key, n in self.by_phenotype.items()
        ]
        write_table(folder / "phenotype_counts.arrow", pa.Table.from_pylist(rows, schema))


def import_results(
    *,
    study: Path,
    strata: Path,
    genotypes: list[Path],
    imported: Path,
    part: int,
    format: str,
    columns: dict[str, str | None],
    counted_from: str,
    window: int | None,
    cutoffs: list[Any],
    phenotype_window: int | None,
) -> None:
    checked, notes, limits = Study(study), Notes(), Cutoffs(*cutoffs)
    variants = VariantIndex(Genotypes(genotypes)) if genotypes else None
    placer = Placer(
        checked, variants, notes, checks_design=counted_from == "positions", window=window
    )
    counts, spread = _RowCounts(read_strata(strata), phenotype_window), Spread()
    seen: set[Region] = set()
    chromosome_of_batch: list[str] = []
    with written_whole(imported, directory=True) as folder:
        with table_writer(folder / "pairs.arrow", SCHEMA) as writer:
            for entry in checked.facts["import_parts"][part]:
                results = open_results(Path(entry["path"]), format, columns)
                finder = RepeatFinder() if results.format == "eqtl-catalogue" else None
                own_spread = Spread()
                with Progress(f"importing {entry['path']}", "rows") as progress:
                    for batch in read_rows(results):
                        pvalues = batch.pvalues()
                        wanted = _tests_among(batch, pvalues, finder, notes)
                        own_spread.add(pvalues)
                        placed = placer.place(batch, wanted, entry["chrom"])
                        stored = pvalues <= limits.at(placed.distance)
                        if counted_from != "rows":
                            notes.drop("rows", "p above max_p", (wanted & ~stored).sum())
                        for index in np.flatnonzero(np.bincount(placed.region + 1)[1:]):
                            region, rows = placer.regions[index], placed.region == index
                            seen.add(region)
                            if counted_from == "rows":
                                counts.add(
                                    batch, placed, slice(None) if rows.all() else rows, region
                                )
                            kept = np.flatnonzero(rows & stored)
                            writer.write_batch(
                                _pairs(batch, placed, pvalues, kept, region, variants)
                            )
                            chromosome_of_batch.append(region.chrom)
                        progress.advance(len(batch))
                if counted_from == "rows":
                    own_spread.check(entry["path"], is_whole_study=False)
                spread.join(own_spread)
        counts.write(folder)
        facts = {
            "regions": sorted(seen),
            "chromosome_of_batch": chromosome_of_batch,
            "tests": sum(int(tests.sum()) for tests in counts.by_fold.values()),
            "phenotypes": len(counts.phenotypes),
            "spread": vars(spread),
            "notes": vars(notes),
        }
        write_json(folder / "part.json", facts)


def _tests_among(
    batch: MapperRows, pvalues: Floats, finder: RepeatFinder | None, notes: Notes
) -> Bools:
    wanted = ~np.isnan(pvalues)
    notes.drop("rows", "no p-value", (~wanted).sum())
    if finder and "variant_id" in batch:
        repeats = finder.repeats(batch)
        notes.drop("rows", "repeats a pair", (wanted & repeats).sum())
        wanted &= ~repeats
    return wanted


def _pairs(
    batch: MapperRows,
    placed: Placed,
    pvalues: Floats,
    rows: Ints,
    region: Region,
    variants: VariantIndex | None,
) -> pa.RecordBatch:
    pos = pa.array(placed.pos[rows], mask=placed.pos[rows] < 0)
    text = {role: batch.text(role, rows) for role in ("phenotype_id", "variant_id", "ref", "alt")}
    text["chrom"] = pa.repeat(region.chrom, len(rows))
    if variants and "alt" not in batch:
        index = placed.variant[rows]
        unknown = (index == UNKNOWN) | placed.is_ambiguous[rows]
        for allele in ("ref", "alt"):
            text[allele] = (
                variants.variants[allele].take(pa.array(index, mask=unknown)).combine_chunks()
            )
    if "variant_id" not in batch:
        parts = text["chrom"], pos.cast(pa.string()), text["ref"], text["alt"]
        text["variant_id"] = pc.binary_join_element_wise(*parts, "_", null_handling="skip")
    with np.errstate(divide="ignore"):
        logs = batch.numbers("neg_log10_p")[rows]
        logs = np.where(np.isnan(logs), np.abs(np.log10(pvalues[rows])), logs)
    numbers = {
        "af": placed.af[rows],
        "slope": batch.numbers("slope")[rows],
        "slope_se": batch.slope_se(rows),
        "pval_nominal": pvalues[rows],
        "neg_log10_p": logs,
    }
    columns = {name: pa.array(values, mask=np.isnan(values)) for name, values in numbers.items()}
    columns |= text | {"pos": pos, "distance": placed.distance[rows]}
    return pa.record_batch([columns[name] for name in SCHEMA.names], schema=SCHEMA)
