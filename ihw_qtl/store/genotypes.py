"""Decoded genotypes: a sorted table of variants per chromosome, and their dosages by offset.

Calls of 0, 1 and 2 take two bits each. Any other dosage makes its block float32.
Small chromosomes share a table.
"""

import os
from collections.abc import Sequence
from contextlib import ExitStack
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.errors import InputError
from ihw_qtl.store.columns import read_columns
from ihw_qtl.store.files import read_json
from ihw_qtl.store.tables import read_table

DOSAGES = "dosages.bin"
UNTESTED = "untested.arrow"
PART = "part.json"
# `source_id` is the name in the user's file, and `variant_id` is unique on its chromosome.
VARIANT_SCHEMA = pa.schema(
    {
        "chrom": pa.string(),
        "pos": pa.int64(),
        "source_id": pa.string(),
        "ref": pa.string(),
        "alt": pa.string(),
        "af": pa.float64(),
        "offset": pa.int64(),
        "is_packed": pa.bool_(),
        "variant_id": pa.string(),
    }
)
_UNPACKED = np.array([0, 1, 2, np.nan])[(np.arange(256)[:, None] >> [0, 2, 4, 6]) & 3]


def append_dosages(file: BinaryIO, dosages: NDArray[Any]) -> tuple[Ints, bool]:
    """Write variants × samples; give each row's offset, and whether the rows are packed."""
    calls = dosages
    if dosages.dtype != np.int8:
        calls = np.nan_to_num(dosages, nan=-1).astype(np.int8)
        is_packed = bool(((calls == dosages) | np.isnan(dosages)).all())
    if is_packed := (dosages.dtype == np.int8 or is_packed) and calls.max(initial=0) <= 2:
        codes = np.zeros((len(calls), -(-calls.shape[1] // 4) * 4), np.uint8)
        codes[:, : calls.shape[1]] = calls & 3
        # The product gathers the four two-bit codes of a word in its top byte.
        rows = (codes.view("<u4") * np.uint32(0x01041040) >> 24).astype(np.uint8)
    else:
        rows = np.where(dosages == -1, np.nan, dosages).astype("<f4")
    offsets = file.tell() + np.arange(len(rows)) * rows.shape[1] * rows.itemsize
    file.write(rows.tobytes())
    return offsets, bool(is_packed)


def _read_variants(path: Path) -> pa.Table:
    if not path.is_dir():  # as the first release stored them
        return read_table(path)[0]
    variants = read_columns(path, VARIANT_SCHEMA)
    for name in ("ref", "alt"):
        if not (path / name).stat().st_size:  # a table of positions gives no alleles
            unknown = pa.nulls(len(variants), pa.string())
            variants = variants.set_column(VARIANT_SCHEMA.get_field_index(name), name, unknown)
    return variants


class ChromosomeGenotypes:
    def __init__(self, parts: Sequence[pa.Table], folders: Sequence[Path], samples: int) -> None:
        """Several parts where X and its pseudoautosomal regions come in files of their own."""
        self.variants = parts[0]
        self._part = np.broadcast_to(0, len(parts[0]))
        if len(parts) > 1:
            joined = pa.concat_tables(parts)
            order = np.argsort(joined["pos"].to_numpy(), kind="stable")
            self.variants = joined.take(order).combine_chunks()
            self._part = np.repeat(np.arange(len(parts)), list(map(len, parts)))[order]
        self.pos: Ints = self.variants["pos"].to_numpy()
        self.af: Floats = self.variants["af"].to_numpy()
        self._offset = self.variants["offset"].to_numpy()
        self._is_packed = self.variants["is_packed"].to_numpy()
        self._dosages, self._samples = [folder / DOSAGES for folder in folders], samples

    def dosages(self, variants: range | Ints) -> Floats:
        """Variants × samples in float64, with NaN for a missing call."""
        rows = slice(variants.start, variants.stop) if isinstance(variants, range) else variants
        offset, is_packed, part = self._offset[rows], self._is_packed[rows], self._part[rows]
        size = np.where(is_packed, -(-self._samples // 4), 4 * self._samples)
        follows = (np.diff(offset) == size[:-1]) & (is_packed[1:] == is_packed[:-1])
        firsts = np.flatnonzero(np.concatenate([[True], ~follows | (np.diff(part) != 0)]))
        dosages = np.empty((len(offset), self._samples))
        with ExitStack() as stack:
            files = [stack.enter_context(path.open("rb", buffering=0)) for path in self._dosages]
            for first, stop in zip(firsts, [*firsts[1:], len(offset)], strict=True):
                file = files[part[first]]
                data = os.pread(file.fileno(), size[first] * (stop - first), offset[first])
                if is_packed[first]:
                    values = _UNPACKED.take(np.frombuffer(data, np.uint8), axis=0)
                    if len(firsts) == 1:
                        return values.reshape(stop, -1)[:, : self._samples]
                else:
                    values = np.frombuffer(data, "<f4")
                dosages[first:stop] = values.reshape(stop - first, -1)[:, : self._samples]
        return dosages

    def distinct_dosages(self, variants: range) -> tuple[Floats, Floats, Ints]:
        """Dosages and frequencies, and each variant's row in them. Packed twins share a row."""
        rows, size = slice(variants.start, variants.stop), -(-self._samples // 4)
        offset, af, part = self._offset[rows], self.af[rows], self._part[rows]
        if not self._is_packed[rows].all() or (np.diff(offset) != size).any() or np.ptp(part):
            return self.dosages(variants), af, np.arange(len(variants))
        codes = np.fromfile(self._dosages[part[0]], (np.uint8, size), len(af), offset=offset[0])
        keys = np.hstack([af[:, None].view(np.uint8), codes]).view(f"V{8 + size}").ravel()
        _, firsts, row = np.unique(keys, return_index=True, return_inverse=True)
        dosages = _UNPACKED.take(codes[firsts], axis=0).reshape(len(firsts), -1)
        return dosages[:, : self._samples], af[firsts], row


class Genotypes:
    """The parts that `read_genotypes` wrote, each with some chromosomes."""

    def __init__(self, parts: Sequence[Path]) -> None:
        self.parts = {folder: read_json(folder / PART) for folder in parts}
        self._tables: dict[str, list[Path]] = {}
        self._read_shared = cache(_read_variants)
        for folder, part in self.parts.items():
            for chrom, table in part["tables"].items():
                self._tables.setdefault(chrom, []).append(folder / table)
        for chrom, tables in self._tables.items():
            for pair in combinations(tables, 2):
                ours, theirs = (self._variants(path, chrom)["pos"].to_numpy() for path in pair)
                if np.isin(ours, theirs).any():
                    first, second = (self.parts[path.parent]["source"] for path in pair)
                    raise InputError(
                        f"Chromosome {chrom} is in both {first} and {second}, at the same "
                        "positions. Keep each variant in one file."
                    )

    def _variants(self, table: Path, chrom: str) -> pa.Table:
        if rows := self.parts[table.parent].get("shared_rows", {}).get(chrom):
            return self._read_shared(table).slice(*rows)
        return _read_variants(table)

    def __contains__(self, chrom: str) -> bool:
        return chrom in self._tables

    def __getitem__(self, chrom: str) -> ChromosomeGenotypes:
        tables = self._tables[chrom]
        parts, folders = [self._variants(t, chrom) for t in tables], [t.parent for t in tables]
        return ChromosomeGenotypes(parts, folders, self.parts[folders[0]]["samples"])

    def chromosomes(self) -> list[str]:
        return list(self._tables)

    def untested(self) -> list[pa.Table]:
        """The variants that an import may name although they are not counted."""
        return [read_table(folder / UNTESTED)[0] for folder in self.parts]
