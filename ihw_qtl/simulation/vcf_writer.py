"""Simulated calls as VCF text."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ihw_qtl.arrays import Ints
from ihw_qtl.formats.tsv import text_bytes


def vcf_header(lengths: Mapping[str, int], samples: list[str]) -> bytes:
    lines = [
        "##fileformat=VCFv4.2",
        *(f"##contig=<ID={name},length={length}>" for name, length in lengths.items()),
        '##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">',
        "\t".join(
            ["#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", *samples]
        ),
    ]
    return ("\n".join(lines) + "\n").encode()


def variant_names(chrom: str, positions: Ints) -> pa.Array:
    return pc.binary_join_element_wise(chrom, pa.array(positions).cast(pa.string()), "A_G", "_")


def vcf_records(chrom: str, positions: Ints, calls: Ints) -> bytes:
    text = np.empty((*calls.shape[:2], 4), np.uint8)
    text[...] = np.frombuffer(b"0|0\t", np.uint8)
    text[..., ::2] += calls
    text[:, -1, -1] = ord("\n")
    offsets = np.arange(len(calls) + 1, dtype=np.int32) * text[0].size
    rows = pa.StringArray.from_buffers(len(calls), pa.py_buffer(offsets), pa.py_buffer(text))
    fields = [chrom, pa.array(positions).cast(pa.string()), variant_names(chrom, positions)]
    lines = pc.binary_join_element_wise(*fields, "A\tG\t.\tPASS\t.\tGT", rows, "\t")
    return bytes(text_bytes(lines))
