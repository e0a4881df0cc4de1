"""VCF and BCF files: the header, and the records as blocks of text."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ihw_qtl.errors import InputError
from ihw_qtl.formats.indexed_text import indexed_spans, text_of
from ihw_qtl.formats.samples import Samples
from ihw_qtl.formats.streams import (
    check_bgzf_end,
    damaged,
    decode,
    is_bgzf,
    line_blocks,
    raw_blocks,
    whole_lines,
)
from ihw_qtl.formats.variants import Selection, VariantBlock, declared_autosomes
from ihw_qtl.formats.vcf_fields import FIXED_FIELDS, NEWLINE, RecordError
from ihw_qtl.formats.vcf_records import parse_records

_BLOCK_BYTES = 2**21
_CONTIG = re.compile(rb"##contig=<(?:.*?,)?ID=([^,>]+)")

_RECORD_START = re.compile(rb"\n([^#\s][^\t\n]{0,200})\t")


class VcfFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._is_binary = next(raw_blocks(path, 4), b"") == b"BCF\x02"
        self._contigs: list[str] = []
        self._header_lines = 0
        self.autosomes: int | None = None
        if self._is_binary:
            with self._bcf() as file:
                names, self._contigs = list(file.header.samples), list(file.header.contigs)
                self.autosomes = declared_autosomes(str(file.header).encode().splitlines())
        else:
            names = self._read_header()
        if not names:
            raise InputError(
                f"{path} has no samples in its #CHROM line. Use a VCF with genotypes, "
                "and tabs between its columns."
            )
        self.samples = Samples(path, names)

    def _read_header(self) -> list[str]:
        lines = (line for block in line_blocks(self.path, 2**16) for line in block.splitlines())
        for line in lines:
            self._header_lines += 1
            self.autosomes = self.autosomes or declared_autosomes([line])
            if contig := _CONTIG.match(line):
                self._contigs.append(contig[1].decode(errors="replace"))
            elif line.upper().startswith(b"#CHROM"):
                if first_record := next(lines, b""):
                    self._contigs.append(first_record.split(b"\t")[0].decode(errors="replace"))
                fields = decode(self.path, line, self._header_lines).rstrip().split("\t")
                return [name.strip() for name in fields[FIXED_FIELDS:]]
            elif line.strip() and not line.startswith(b"#"):
                break
        raise InputError(
            f"{self.path} has no #CHROM line before its records. `genotypes` should name a VCF, "
            "a BCF, or PLINK's .bed or .pgen."
        )

    @contextmanager
    def _bcf(self, **options: Any) -> Iterator[Any]:
        import pysam

        check_bgzf_end(self.path)
        pysam.set_verbosity(0)
        try:
            with pysam.VariantFile(str(self.path), **options) as file:
                yield file
        except (OSError, ValueError, NotImplementedError) as error:
            raise damaged(self.path, error) from None

    def named_contigs(self) -> list[str]:
        return self._contigs

    def all_contigs(self) -> list[str]:
        """Reads a VCF through if it has neither an index nor contig lines."""
        *declared, first = self._contigs or [""]
        is_declared = self._is_binary or first in declared
        if (indexed := self.indexed_contigs()) or is_declared:
            return [*self._contigs, *(indexed or [])]
        names: dict[bytes, None] = {}
        for block in line_blocks(self.path):
            names |= dict.fromkeys(_RECORD_START.findall(b"\n" + block))
        return [*self._contigs, *(name.decode(errors="replace") for name in names)]

    def _index(self) -> str | None:
        """An index older than its file may leave records out, and is not used."""
        for suffix in (".csi", ".tbi"):
            index = self.path.with_name(self.path.name + suffix)
            if index.exists() and index.stat().st_mtime >= self.path.stat().st_mtime:
                return str(index)
        return None

    def indexed_contigs(self) -> list[str] | None:
        if not is_bgzf(self.path) or (index := self._index()) is None:
            return None
        if self._is_binary:
            with self._bcf(index_filename=index) as file:
                return list(file.index)
        return list(indexed_spans(Path(index)))

    def blocks(self, selection: Selection) -> Iterator[VariantBlock]:
        if selection.contigs is not None:
            before: dict[int, str] = {}
            fetch = self._fetch_records if self._is_binary else self._fetch_text
            blocks = _joined(fetch(selection.contigs, before))
            yield from self._parse(blocks, partial(_place, before), 0, selection)
        elif self._is_binary:
            yield from self._parse(_joined(self._records()), "record {}".format, 0, selection)
        else:
            blocks = line_blocks(self.path, _BLOCK_BYTES)
            yield from self._parse(blocks, "line {}".format, self._header_lines, selection)

    def _records(self) -> Iterator[bytes]:
        """htslib writes BCF records as text, so one parser serves both formats."""
        with self._bcf() as file:
            yield from (str(record).encode() for record in file)

    def _fetch_records(self, contigs: list[str], before: dict[int, str]) -> Iterator[bytes]:
        """Notes in `before` how many records precede each contig, as `_fetch_text` does."""
        count = 0
        with self._bcf(index_filename=str(self._index())) as file:
            for contig in contigs:
                before[count] = contig
                for record in file.fetch(contig):
                    count += 1
                    yield str(record).encode()

    def _fetch_text(self, contigs: list[str], before: dict[int, str]) -> Iterator[bytes]:
        index, count = Path(str(self._index())), 0
        spans = indexed_spans(index, contigs)
        for contig in contigs:
            before[count], start = contig, f"{contig}\t".encode()
            for lines in whole_lines(self.path, text_of(self.path, spans[contig])):
                if not lines.startswith(start) and not lines.startswith((b"#", b"\n")):
                    raise InputError(f"{index} does not fit {self.path}. Index the file again.")
                if contig != contigs[-1]:
                    count += int(np.count_nonzero(np.frombuffer(lines, np.uint8) == NEWLINE))
                yield lines

    def _parse(
        self, blocks: Iterable[bytes], place: Callable[[int], str], skip: int, selection: Selection
    ) -> Iterator[VariantBlock]:
        done = 0
        for block in blocks:
            if done < skip:
                *header, block = block.split(b"\n", skip - done)
                done += len(header)
            try:
                variants, lines = parse_records(block, len(self.samples.names), selection)
            except RecordError as error:
                raise InputError(f"{self.path}, {place(done + error.line + 1)}: {error}") from None
            done += lines
            if variants is not None:
                yield variants


def _place(before: dict[int, str], record: int) -> str:
    earlier = max(count for count in before if count < record)
    return f"record {record - earlier} of {before[earlier]}"


def _joined(pieces: Iterable[bytes]) -> Iterator[bytes]:
    waiting, size = [], 0
    for piece in pieces:
        waiting.append(piece)
        size += len(piece)
        if size >= _BLOCK_BYTES:
            yield b"".join(waiting)
            waiting, size = [], 0
    yield b"".join(waiting)
