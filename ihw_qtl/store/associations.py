"""associations/{chrom}.parquet: every stored pair, from the scan or from an import.

A pool's file has the same form, and holds several chromosomes of one fold.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ihw_qtl.arrays import Bools, Floats, Ints
from ihw_qtl.genome.folds import Region
from ihw_qtl.genome.strata import Strata
from ihw_qtl.store.files import written_whole
from ihw_qtl.store.tables import metadata_of, with_metadata

SCHEMA = pa.schema(
    {
        "phenotype_id": pa.string(),
        "variant_id": pa.string(),
        "chrom": pa.string(),
        "pos": pa.int64(),
        "ref": pa.string(),
        "alt": pa.string(),
        "af": pa.float64(),
        "distance": pa.int64(),
        "slope": pa.float64(),
        "slope_se": pa.float64(),
        "pval_nominal": pa.float64(),
        "neg_log10_p": pa.float64(),
    }
)
_TEXT = [field.name for field in SCHEMA if field.type == pa.string()]
_REPEATED = [name for name in _TEXT if name != "variant_id"]
_WITH_DICTIONARY = [*_TEXT, "pos", "af"]  # a variant has many pairs
_NO_PAIRS = pa.Table.from_batches([], SCHEMA)
_ROW_GROUP = 2**18
SEVERAL = ""  # in place of a chromosome's name
_UNCHANGED_SINCE = 1  # the format version, so that equal results stay equal bytes


@contextmanager
def association_writer(
    path: Path, regions: Sequence[Region], **facts: Any
) -> Iterator[Callable[[pa.Table], None]]:
    """The file names its chromosome's regions, so that a reader can tell each pair's fold."""
    schema = with_metadata(SCHEMA, format_version=_UNCHANGED_SINCE, regions=regions, **facts)
    pending = _NO_PAIRS

    def write(table: pa.Table) -> None:
        """Row groups of one size make the bytes independent of how the pairs were chunked."""
        nonlocal pending
        pending = pa.concat_tables([pending, table])
        while len(pending) >= _ROW_GROUP:
            file.write_table(pending.slice(0, _ROW_GROUP).combine_chunks())
            pending = pending.slice(_ROW_GROUP)

    with (
        written_whole(path) as temporary,
        pq.ParquetWriter(
            temporary, schema, use_dictionary=_WITH_DICTIONARY, write_statistics=["pos"]
        ) as file,
    ):
        yield write
        if len(pending):
            file.write_table(pending.combine_chunks())


def write_associations(
    path: Path, tables: Iterable[pa.Table], regions: Sequence[Region], **facts: Any
) -> None:
    with association_writer(path, regions, **facts) as write:
        for table in tables:
            write(table)


def decoded(pairs: pa.Table) -> pa.Table:
    for name in _TEXT:
        index = pairs.schema.get_field_index(name)
        pairs = pairs.set_column(index, name, pairs[name].cast(pa.string()))
    return pairs


def association_facts(path: Path) -> dict[str, Any]:
    return metadata_of(path, pq.read_schema(path))


@dataclass(frozen=True)
class Pairs:
    """Some stored pairs of one fold."""

    chrom: str
    fold: str
    table: pa.Table

    def __getitem__(self, column: str) -> Any:
        return self.table[column].to_numpy()

    @property
    def pvalues(self) -> Floats:
        return self["pval_nominal"]

    def rows_among(self, phenotypes: pa.Array, window: int) -> tuple[Ints, Bools]:
        """Which pairs are of these phenotypes and within the window, and their indices there."""
        row = pc.index_in(self.table["phenotype_id"], phenotypes).fill_null(-1).to_numpy()
        inside = (row >= 0) & (self["distance"] <= window)
        return row[inside], inside

    def only(self, chosen: Bools) -> "Pairs":
        return Pairs(self.chrom, self.fold, self.table.filter(chosen))

    def by_chromosome(self) -> Iterator["Pairs"]:
        if self.chrom != SEVERAL:
            yield self
            return
        runs = pc.run_end_encode(self.table["chrom"].combine_chunks())
        stops = runs.run_ends.to_pylist()
        for chrom, first, stop in zip(runs.values.to_pylist(), [0, *stops], stops, strict=False):
            yield Pairs(chrom, self.fold, self.table.slice(first, stop - first))

    @property
    def positions(self) -> Ints:
        return _positions(self.table)

    def groups(self, strata: Strata) -> Ints:
        """The pairs must have been read with `placing_columns`."""
        return strata.stripe(self.positions) * (strata.size // strata.stripes) + self.cells(strata)

    def cells(self, strata: Strata) -> Ints:
        """Flat indices by variant class and bin, which is what weights depend on."""
        if self.chrom == SEVERAL and (strata.annotations or strata.evidence):
            return np.concatenate([pairs.cells(strata) for pairs in self.by_chromosome()])
        rows = phenotype_rows(strata, self.table["phenotype_id"]) if strata.phenotypes else None
        classes = strata.pair_class(self.chrom, self.positions, self["af"], rows)
        return classes * strata.shape[2] + strata.bin(self["distance"])


def placing_columns(strata: Strata) -> list[str]:
    """What `read_pairs` must read as well for the pairs' groups."""
    return ["phenotype_id"] if strata.phenotypes else []


def phenotype_rows(strata: Strata, names: pa.Array | pa.ChunkedArray) -> Ints:
    """Among `strata.phenotypes`, or -1."""
    rows = pc.index_in(names, pa.array(strata.phenotypes, pa.string()))
    return rows.fill_null(-1).to_numpy().astype(np.int64)


def _positions(table: pa.Table) -> Ints:
    """An import may give distances and no positions."""
    return table["pos"].fill_null(0).to_numpy()


def read_pairs(
    paths: Iterable[Path],
    columns: Sequence[str] = (),
    fold: str | None = None,
    *,
    joined: bool = False,
    encoded: bool = False,
) -> Iterator[Pairs]:
    """The pairs of one fold or of all, in batches, with the columns that place them and more.

    With `joined`, a pool's batches are not cut by chromosome, and their `chrom` is `SEVERAL`.
    With `encoded`, names come as dictionaries, which is quicker where few rows' are needed.
    """
    needed = {"pos", "af", "distance", "pval_nominal", *columns}
    for path in paths:
        facts = association_facts(path)
        regions, is_pool = [Region(*region) for region in facts["regions"]], facts.get("is_pool")
        if fold is not None and all(region.fold != fold for region in regions):
            continue
        names = [name for name in SCHEMA.names if name in needed or (is_pool and name == "chrom")]
        # A pool is cut where its chromosome changes, and that takes plain text.
        dictionaries = [name for name in _REPEATED if encoded and not (is_pool and name == "chrom")]
        with pq.ParquetFile(path, pre_buffer=False, read_dictionary=dictionaries) as file:
            for group in range(file.num_row_groups):
                table = file.read_row_group(group, names, use_threads=False)
                if is_pool:
                    pairs = Pairs(SEVERAL, regions[0].fold, table)
                    yield from [pairs] if joined else pairs.by_chromosome()
                else:
                    yield from _by_region(table, regions, fold)


def _by_region(table: pa.Table, regions: list[Region], fold: str | None) -> Iterator[Pairs]:
    """Pairs are sorted by position, so each region's are consecutive."""
    positions = _positions(table)
    for region in regions:
        if fold in (None, region.fold) and (rows := region.span(positions)):
            yield Pairs(region.chrom, region.fold, table.slice(rows.start, len(rows)))
