"""Parquet, read as any other table."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from ihw_qtl.errors import InputError
from ihw_qtl.formats.rows import Kind, Rows, Table
from ihw_qtl.formats.streams import damaged


class ParquetTable(Table):
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            with pq.ParquetFile(path) as file:
                self._names = file.schema_arrow.names
                first = next(file.iter_batches(5, use_threads=False), None)
        except (pa.ArrowException, OSError, UnicodeError) as error:
            raise damaged(path, error) from None
        # pandas stores an unnamed index under a name of its own.
        self.header = ["" if name.startswith("__index_level_") else name for name in self._names]
        columns = [column.to_pylist() for column in first.columns] if first else []
        self.sample = [[str(cell) for cell in row] for row in zip(*columns, strict=True)]
        if len(set(self._names)) < len(self._names):
            repeated = next(name for name in self._names if self._names.count(name) > 1)
            raise InputError(f"{path} has two columns named {repeated!r}. Rename one.")

    def rows(self, kinds: Mapping[int, Kind], has_header: bool = True) -> Iterator[Rows]:
        names = {column: self._names[column] for column in kinds}
        labels = [names[column] for column, kind in kinds.items() if kind == "label"]
        size = max(2**23 // max(len(kinds), 8), 16)
        row = 1
        try:
            with pq.ParquetFile(self.path, read_dictionary=labels, pre_buffer=False) as file:
                for batch in file.iter_batches(size, columns=names.values(), use_threads=False):
                    columns = {column: batch.column(name) for column, name in names.items()}
                    yield self.convert(columns, kinds, range(row, row + len(batch)))
                    row += len(batch)
        except (pa.ArrowException, OSError) as error:
            raise damaged(self.path, error) from None
