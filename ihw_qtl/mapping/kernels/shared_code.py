"""Machine code that the forks of one process hand to each other, in a file without a name.

Compiling a kernel takes a tenth of a second, which is much for a small chromosome's job.
"""

import os
import tempfile
from contextlib import suppress
from hashlib import sha256
from typing import IO

_DIGEST, _LENGTH = 32, 4  # bytes


class SharedCode:
    """A record is the digests of the source and of the code, the code's length, and the code."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None

    def open(self) -> None:
        """Before the forks. Until then nothing is shared."""
        with suppress(OSError):
            self._file = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115

    def add(self, source: str, code: bytes) -> None:
        if self._file:
            digests = sha256(source.encode()).digest() + sha256(code).digest()
            with suppress(OSError):
                self._file.write(digests + len(code).to_bytes(_LENGTH) + code)

    def of(self, source: str) -> bytes | None:
        """None also where the record was cut short."""
        if not self._file:
            return None
        records = os.pread(self._file.fileno(), os.fstat(self._file.fileno()).st_size, 0)
        record = records.partition(sha256(source.encode()).digest())[2]
        code = record[_DIGEST + _LENGTH :][: int.from_bytes(record[_DIGEST:][:_LENGTH])]
        return code if sha256(code).digest() == record[:_DIGEST] else None


SHARED_CODE = SharedCode()
