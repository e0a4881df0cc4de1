"""Blocks of VCF records to dosages, with array operations and no Python work per call."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ihw_qtl.arrays import Bools, Floats, Ints
from ihw_qtl.formats.variants import (
    MISSING_CALL,
    SITE_SCHEMA,
    Selection,
    VariantBlock,
    split_alleles,
)

FIXED_FIELDS = 9
_TAB, _NEWLINE, _COLON = b"\t\n:"
_GENOTYPE = re.compile(r"[/|]?(\d+|\.)([/|](\d+|\.))*", re.ASCII)


class RecordError(Exception):
    def __init__(self, line: int, message: str) -> None:
        super().__init__(message)
        self.line = int(line)


@dataclass(frozen=True)
class _Records:
    """Where the fields of some records lie in a block of text."""

    text: bytes
    lines: Ints
    starts: Ints  # records × fields
    ends: Ints

    def subset(self, rows: Ints | Bools) -> "_Records":
        return _Records(self.text, self.lines[rows], self.starts[rows], self.ends[rows])

    def strings(self) -> pa.Array:
        """Every field, record by record."""
        offsets = np.stack([self.starts.ravel(), self.ends.ravel()], axis=1).astype(np.int32)
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(self.text)]
        with_gaps = pa.Array.from_buffers(pa.binary(), offsets.size - 1, buffers)
        fields = with_gaps.take(np.arange(0, offsets.size, 2))
        try:
            return fields.cast(pa.string())
        except pa.ArrowInvalid:
            is_ascii = [field.isascii() for field in fields.to_pylist()]
            raise self.error(is_ascii.index(False), "is not UTF-8 text. Correct it.") from None

    def error(self, index: int, problem: str) -> RecordError:
        row, column = divmod(int(index), self.starts.shape[1])
        value = self.text[self.starts[row, column] : self.ends[row, column]]
        return RecordError(self.lines[row], f"{value.decode(errors='replace')[:40]!r} {problem}")

    def refuse(self, bad: Bools | pa.Array, problem: str) -> None:
        if (bad := np.asarray(bad)).any():
            raise self.error(int(bad.argmax()), problem)

    def subfield(self, index: int) -> "_Records":
        """The part of each call after `index` colons; empty where the call ends sooner."""
        colons = np.flatnonzero(np.frombuffer(self.text, np.uint8) == _COLON)
        colons = np.concatenate([colons, np.full(index + 1, len(self.text))])
        colon = np.searchsorted(colons, self.starts) + index
        starts = np.minimum(colons[colon - 1] + 1, self.ends) if index else self.starts
        return _Records(self.text, self.lines, starts, np.minimum(colons[colon], self.ends))


def parse_records(
    text: bytes, samples: int, selection: Selection
) -> tuple[VariantBlock | None, int]:
    """The selected variants of whole lines, and the number of lines."""
    stops = np.flatnonzero(np.frombuffer(text, np.uint8) <= _NEWLINE)
    fields = FIXED_FIELDS + samples
    count = text.count(b"\n")
    lines: Ints = np.arange(count)
    if len(stops) != count * fields or any(
        text[stop] != _NEWLINE for stop in stops[fields - 1 :: fields]
    ):
        text, lines = _tidy(text, fields)
        stops = np.flatnonzero(np.frombuffer(text, np.uint8) <= _NEWLINE)
    if not len(lines):
        return None, count
    text += b"\n\n\n"  # calls are read four bytes at a time
    starts = np.concatenate([[0], stops[:-1] + 1]).reshape(-1, fields)
    ends = stops.reshape(-1, fields)

    def column(field: int) -> _Records:
        return _Records(text, lines, starts[:, field, None], ends[:, field, None])

    rows = selection.rows(column(0).strings())
    if not len(rows):
        return None, count
    if len(rows) < len(lines):
        lines, starts, ends = lines[rows], starts[rows], ends[rows]
    chrom, pos, name, ref, alt = (column(field).strings() for field in range(5))
    is_position = pc.and_(pc.ascii_is_decimal(pos), pc.less(pc.binary_length(pos), 16))
    column(1).refuse(pc.invert(is_position), "is not a position. Write a whole number.")
    sites = pa.table([chrom, pos.cast(pa.int64()), name, ref, alt], schema=SITE_SCHEMA)

    chosen: Any = FIXED_FIELDS + selection.samples
    if len(chosen) == samples:
        chosen = slice(FIXED_FIELDS, None)
    calls = _Records(text, lines, starts[:, chosen], ends[:, chosen])
    return _variants(sites, column(8), calls), count


def _tidy(text: bytes, fields: int) -> tuple[bytes, Ints]:
    """Drop blank lines and trailing blanks, and refuse a record of the wrong length."""
    kept = {}
    for index, line in enumerate(text.split(b"\n")):
        if not (line := line.rstrip()) or line.startswith(b"##"):
            continue
        if (found := line.count(b"\t") + 1) != fields:
            raise RecordError(
                index,
                f"{found} fields, where the header has {fields}. "
                "Correct the record, or copy the file again if it is truncated.",
            )
        if min(line) < _TAB:
            raise RecordError(index, "a control character. Copy or write the file again.")
        kept[index] = line + b"\n"
    return b"".join(kept.values()), np.array(list(kept), np.int64)


def _variants(sites: pa.Table, formats: _Records, calls: _Records) -> VariantBlock:
    sites, record, allele = split_alleles(sites)
    alts = np.bincount(record)
    encoded = formats.strings().dictionary_encode()
    layouts = [text.split(":") for text in encoded.dictionary.to_pylist()]
    has_dosages = any("DS" in keys for keys in layouts)
    dosages = np.empty((len(record), calls.starts.shape[1]), np.float32 if has_dosages else np.int8)
    called = np.empty(len(record), np.int64)
    codes = encoded.indices.to_numpy()
    for code, keys in enumerate(layouts):
        if "GT" not in keys and "DS" not in keys:
            raise formats.error(int((codes == code).argmax()), "has neither GT nor DS. Add one.")
        for number in range(1, alts.max() + 1):
            chosen = (codes == code) & (alts >= number)
            if not chosen.any():
                continue
            subset = calls if chosen.all() else calls.subset(chosen)
            values, ploidy = _decode(subset, keys, number, alts[chosen])
            if has_dosages and values.dtype == np.int8:
                values = np.where(values == MISSING_CALL, np.float32(np.nan), values)
            rows = chosen[record] & (allele == number)
            dosages[rows], called[rows] = values, ploidy
    return VariantBlock(sites, dosages, called)


def _decode(calls: _Records, keys: list[str], allele: int, alts: Ints) -> tuple[NDArray[Any], Ints]:
    """Dosages of one ALT allele, and the alleles called in each record."""
    if "GT" in keys:
        genotypes = calls if keys[0] == "GT" else calls.subfield(keys.index("GT"))
        counts, ploidy = _count_alleles(genotypes, allele, alts)
    else:
        counts = np.full(calls.starts.shape, MISSING_CALL, np.int8)
        ploidy = np.full(calls.starts.shape, 2, np.int8)
    if "DS" not in keys:
        return counts, (ploidy * (counts != MISSING_CALL)).sum(axis=1)
    field = calls.subfield(keys.index("DS"))
    dosages = _read_dosages(field, allele, alts)
    field.refuse(
        (dosages < -0.01) | (dosages > np.maximum(ploidy, 2) + 0.01),
        "is not a dosage between 0 and the ploidy. Write a missing one as '.'.",
    )
    # Some tools write a haploid call's dosage on the diploid scale.
    is_doubled = ((dosages > 1.01) & (ploidy == 1)).sum(axis=1, keepdims=True) > 0
    ploidy = np.where(is_doubled, 2, ploidy)
    dosages = np.where(np.isnan(dosages) & (counts != MISSING_CALL), counts, dosages)
    return dosages, (ploidy * ~np.isnan(dosages)).sum(axis=1)


def _read_dosages(field: _Records, allele: int, alts: Ints) -> Floats:
    text = field.strings()
    if alts.max() > 1:
        values = pc.split_pattern(text, ",")
        offsets = values.offsets.to_numpy()
        is_whole = np.diff(offsets) == np.repeat(alts, field.starts.shape[1])
        is_missing = np.asarray(pc.is_in(text, pa.array(["", "."])))
        field.refuse(~is_whole & ~is_missing, "is not one dosage per ALT allele. Correct it.")
        text = values.flatten().take(offsets[:-1] + np.where(is_whole, allele - 1, 0))
    text = pc.if_else(pc.is_in(text, pa.array(["", "."])), None, text)
    try:
        # Through float64, as htslib rounds, so that a VCF and its BCF agree.
        numbers = text.cast(pa.float64()).to_numpy(zero_copy_only=False)
    except pa.ArrowInvalid:
        valid = pc.match_substring_regex(text, r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$")
        first = pc.index(valid, False).as_py()
        raise field.error(first, "is not a dosage. Write a number or '.'.") from None
    return np.clip(numbers, -1, 127).astype(np.float32).reshape(field.starts.shape)


def _count_alleles(calls: _Records, allele: int, alts: Ints) -> tuple[Ints, Ints]:
    """Copies of `allele` in each call, MISSING_CALL if any of its alleles is, and the ploidy."""
    words = np.ndarray((len(calls.text) - 3,), "<u4", calls.text, strides=(1,))[calls.starts]
    first, between, second, after = ((words >> shift).astype(np.uint8) for shift in (0, 8, 16, 24))
    is_diploid = ((between == ord("/")) | (between == ord("|"))) & _ends_call(after)
    second = np.where(is_diploid, second, np.uint8(ord("0")))
    highest = np.minimum(alts, 9).astype(np.uint8)[:, None]
    is_missing = np.zeros(words.shape, bool)
    is_plain = is_diploid | _ends_call(between)
    counts = np.zeros(words.shape, np.int8)
    for digit in (first, second):
        is_dot = digit == ord(".")
        is_plain &= is_dot | (digit - np.uint8(ord("0")) <= highest)
        is_missing |= is_dot
        counts += digit == ord("0") + min(allele, 10)
    counts[is_missing] = MISSING_CALL
    # A lone '.' does not tell the ploidy.
    ploidy = 1 + (is_diploid | is_missing).astype(np.int8)
    for row in np.flatnonzero(~is_plain.all(axis=1)):
        record = calls.subset(np.array([row]))
        counts[row], ploidy[row] = _count_unusual(record, allele, alts[row])
    return counts, ploidy


def _ends_call(byte: Ints) -> Bools:
    return (byte <= _NEWLINE) | (byte == _COLON)


def _count_unusual(record: _Records, allele: int, alts: int) -> tuple[Ints, Ints]:
    """A record with polyploid calls, ten or more alleles, or a fault."""
    calls = pc.list_element(pc.split_pattern(record.strings(), ":", max_splits=1), 0)
    encoded = calls.dictionary_encode()
    codes = encoded.indices.to_numpy()
    decoded = []
    for code, call in enumerate(encoded.dictionary.to_pylist()):
        call = call.strip() or "."
        alleles = re.findall(r"\d{1,9}|\.", call, re.ASCII)
        numbers = [int(number) for number in alleles if number != "."]
        if not _GENOTYPE.fullmatch(call) or max(numbers, default=0) > alts or len(alleles) > 99:
            record.refuse(
                codes == code, f"is not a genotype of a site with {alts} ALT. Correct it."
            )
        decoded.append((MISSING_CALL if "." in alleles else numbers.count(allele), len(alleles)))
    counts, ploidy = np.array(decoded)[codes].T
    return counts, ploidy
