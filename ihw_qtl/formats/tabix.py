"""Writing one chromosome's sorted rows as BGZF, with the tabix index made on the way.

htslib would read the whole file again to index it, which takes as long as computing the rows.
The layouts are those of the SAM, tabix and CSI specifications.
"""

import struct
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from pathlib import Path

import numpy as np
import pyarrow as pa
from isal import isal_zlib

from ihw_qtl.arrays import Ints
from ihw_qtl.store.files import written_whole

_BLOCK = 0xF000  # of text; a block that does not shrink must still fit in 64 KiB
_BLOCK_HEADER = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0"
_END = _BLOCK_HEADER + b"\x1b\0\x03" + bytes(9)
_WINDOW_BITS = 14
_TBI_DEPTH = 5


@dataclass(frozen=True)
class Packed:
    """Rows, compressed on their own. An offset is a block's place << 16 | the place in its text."""

    data: bytes
    windows: Ints  # of 16 kb, that hold rows
    offsets: Ints  # of each window's first row

    @classmethod
    def of(cls, lines: pa.Array, positions: Ints) -> "Packed":
        """From a freshly computed array of strings that end in a newline."""
        _, offsets, text = lines.cast(pa.large_string()).buffers()
        starts = np.frombuffer(offsets, np.int64)[: len(lines) + 1]
        blocks = _blocks(memoryview(text)[: starts[-1]])
        places = np.array([0, *accumulate(map(len, blocks))])
        windows = np.maximum(positions - 1, 0) >> _WINDOW_BITS
        firsts = np.flatnonzero(np.diff(windows, prepend=-1))
        block, within = np.divmod(starts[firsts], _BLOCK)
        return cls(b"".join(blocks), windows[firsts], places[block] << 16 | within)


def _blocks(text: memoryview | bytes) -> list[bytes]:
    blocks = []
    for start in range(0, len(text), _BLOCK):
        part = text[start : start + _BLOCK]
        deflated = isal_zlib.compress(part, 1, wbits=-15)
        size = struct.pack("<H", len(deflated) + 25)
        trailer = struct.pack("<II", isal_zlib.crc32(part), len(part))
        blocks.append(b"".join([_BLOCK_HEADER, size, deflated, trailer]))
    return blocks


def write_indexed(
    path: Path, index: Path, columns: list[str], chrom: str, parts: Iterable[Packed]
) -> None:
    """The columns include `chrom` and `pos`, and the rows of all parts are sorted by `pos`."""
    starts: dict[int, int] = {}
    with written_whole(index) as temporary_index, written_whole(path) as temporary:
        with temporary.open("wb") as file:
            file.writelines(_blocks(("\t".join(columns) + "\n").encode()))
            for part in parts:
                for window, offset in zip(part.windows, part.offsets, strict=True):
                    starts.setdefault(int(window), (file.tell() << 16) + int(offset))
                file.write(part.data)
            end = file.tell() << 16
            file.write(_END)
        temporary_index.write_bytes(b"".join([*_blocks(_index(columns, chrom, starts, end)), _END]))


def _index(columns: list[str], chrom: str, starts: dict[int, int], end: int) -> bytes:
    """Rows are points, so each window is one bin of the lowest level, with one chunk.

    TBI ends at 2²⁹ bp. Beyond, the index is a CSI, which htslib knows by its content.
    """
    name, pos = chrom.encode() + b"\0", columns.index("pos") + 1
    layout = struct.pack("<7i", 0, columns.index("chrom") + 1, pos, pos, ord("#"), 1, len(name))
    last = max(starts, default=-1)
    depth = max(_TBI_DEPTH, -(-last.bit_length() // 3))
    first_bin, offsets = (8**depth - 1) // 7, [*starts.values(), end]
    chunks = list(zip([first_bin + w for w in starts], offsets, offsets[1:], strict=False))
    if depth > _TBI_DEPTH:
        head = struct.pack("<4s3i", b"CSI\1", _WINDOW_BITS, depth, len(layout + name))
        bins = [struct.pack("<IQiQQ", bin_, start, 1, start, stop) for bin_, start, stop in chunks]
        return b"".join([head, layout, name, struct.pack("<2i", 1, len(bins)), *bins])
    bins = [struct.pack("<IiQQ", bin_, 1, start, stop) for bin_, start, stop in chunks]
    linear = np.array(offsets, "<u8")[np.searchsorted(list(starts), np.arange(last + 1))]
    head = struct.pack("<4si", b"TBI\1", 1) + layout + name + struct.pack("<i", len(bins))
    return b"".join([head, *bins, struct.pack("<i", len(linear)), linear.tobytes()])
