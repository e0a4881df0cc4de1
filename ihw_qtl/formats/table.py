"""The one reader of users' tables: delimited text in any dialect, or Parquet."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet as pq

from ihw_qtl.arrays import Bools, Floats, Ints
from ihw_qtl.errors import InputError
from ihw_qtl.formats.dialect import BLANKS, Dialect, sniff, split_line
from ihw_qtl.formats.streams import damaged, decode, first_bytes, line_blocks

# A "label" is text that repeats, and comes dictionary-encoded.
Kind = Literal["text", "label", "number"]
MISSING = [
    *("", ".", "NA", "na", "N/A", "n/a", "#N/A", "<NA>"),
    *("NaN", "nan", "-nan", "NULL", "null", "None"),
]
_TYPES = {
    "text": pa.string(),
    "label": pa.dictionary(pa.int32(), pa.string()),
    "number": pa.float64(),
}
_SNIFFED_LINES = 60
_LARGEST_INTEGER = 2**53


@dataclass(frozen=True)
class Rows:
    """Consecutive rows of a table, by column index."""

    table: "Table"
    columns: dict[int, pa.Array]
    lines: Sequence[int]

    def __len__(self) -> int:
        return len(self.lines)

    def place(self, row: int, column: int | None = None) -> str:
        return self.table.place(self.lines[row], column)

    def refuse(self, bad: Bools, column: int, problem: str) -> None:
        """Raise for the first row that `bad` marks."""
        if bad.any():
            row = int(bad.argmax())
            value = self.columns[column][row].as_py()
            shown = "a missing value" if value in (None, "") else repr(value)
            raise InputError(f"{self.place(row, column)}: {shown} {problem}")

    def numbers(self, column: int) -> Floats:
        """NaN where a value is missing."""
        return self.columns[column].to_numpy(zero_copy_only=False)

    def integers(self, column: int, minimum: int = 0) -> Ints:
        values = self.numbers(column)
        valid = (values == np.floor(values)) & (values >= minimum) & (values < _LARGEST_INTEGER)
        self.refuse(~valid, column, f"is not a whole number of at least {minimum}. Correct it.")
        return values.astype(np.int64)

    def names(self, column: int) -> list[str]:
        names = self.columns[column].to_pylist()
        self.refuse(np.array([not name for name in names]), column, "stands for a name. Add one.")
        return names


class Table:
    """`header` is the first row, whether or not it holds names; empty for an empty file."""

    path: Path
    header: list[str]
    sample: list[list[str]]  # the next few rows, as text
    decimal_mark = "."
    row_word = "row"

    def rows(self, kinds: Mapping[int, Kind], has_header: bool = True) -> Iterator[Rows]:
        raise NotImplementedError

    def find(self, *names: str) -> int | None:
        """The column of the first name that the header has, whatever its case and punctuation."""
        keys = [column_key(name) for name in self.header]
        for name in names:
            if name in self.header and keys.count(column_key(name)) > self.header.count(name) == 1:
                return self.header.index(name)
            if keys.count(column_key(name)) > 1:
                raise InputError(f"{self.path} has two columns named {name!r}. Rename one.")
            if column_key(name) in keys:
                return keys.index(column_key(name))
        return None

    def named_or_leading(self, *names: tuple[str, ...]) -> list[int]:
        """The columns of these names if all are there; else the first ones, after row numbers."""
        found = [column for choices in names if (column := self.find(*choices)) is not None]
        first = int(len(self.header) > len(names) and not self.header[0])
        return found if len(found) == len(names) else list(range(first, first + len(names)))

    def place(self, line: int, column: int | None = None) -> str:
        place = f"{self.path}, {self.row_word} {line}"
        return place if column is None else f"{place}, column {column + 1}"

    def parse_numbers(self, cells: pa.Array) -> tuple[pa.Array, Bools]:
        """The numbers in text cells, null where missing, and which cells are neither."""
        cells = pc.replace_substring(pc.utf8_trim_whitespace(cells), "−", "-")
        mark = re.escape(self.decimal_mark)
        pattern = rf"^[-+]?((\d+{mark}?\d*|{mark}\d+)(e[-+]?\d+)?|inf|infinity)$"
        valid = pc.match_substring_regex(cells, pattern, ignore_case=True)
        bad = pc.invert(pc.or_(valid, pc.is_in(cells, pa.array(MISSING)))).fill_null(False)
        cells = pc.if_else(valid, pc.replace_substring(cells, ",", "."), None)
        return cells.cast(pa.float64()), bad.to_numpy(zero_copy_only=False)

    def convert(
        self, columns: Mapping[int, pa.Array], kinds: Mapping[int, Kind], lines: Sequence[int]
    ) -> Rows:
        as_given = Rows(self, dict(columns), lines)
        converted = {}
        for column, cells in columns.items():
            if kinds[column] != "number":
                cells = _trimmed_text(cells, kinds[column])
            elif pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
                cells = cells.cast(pa.float64(), safe=False)
            else:
                cells, bad = self.parse_numbers(cells.cast(pa.string()))
                as_given.refuse(
                    bad,
                    column,
                    f"is not a number. Write one with {self.decimal_mark!r} as the decimal mark "
                    "and no other signs, or NA.",
                )
            converted[column] = cells
        return Rows(self, converted, lines)


def column_key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.lower())


def _trimmed_text(cells: pa.Array, kind: Kind) -> pa.Array:
    if kind == "label" and cells.type == _TYPES["label"] and not cells.null_count:
        trimmed = pc.utf8_trim_whitespace(cells.dictionary)
        if trimmed.equals(cells.dictionary):
            return cells
    text = pc.utf8_trim_whitespace(cells.cast(pa.string()).fill_null(""))
    return text.dictionary_encode() if kind == "label" else text


class TextTable(Table):
    row_word = "line"

    def __init__(self, path: Path) -> None:
        self.path = path
        lines: list[bytes] = []
        for block in line_blocks(path, 2**18):
            lines += block.split(b"\n")[:-1]
            content = [line for line in lines if line.strip() and not line.startswith(b"##")]
            if len(content) >= _SNIFFED_LINES or (len(content) > 4 and len(content[-1]) > 2**18):
                del lines[len(lines) - len(content) + _SNIFFED_LINES :]
                break
        text = decode(path, b"\n".join(lines), 1).split("\n")
        dialect = sniff(path, text)
        self.dialect = dialect or Dialect("\t", ".", 0, range(0), 0)
        self.decimal_mark = self.dialect.decimal_mark
        start, stop = self.dialect.columns.start, self.dialect.columns.stop
        rows = [self._split(line) for line in text[self.dialect.first_line :]]
        self._first_cells = rows[0]
        self.header = rows[0][start:stop] if dialect else []
        self.sample = [cells[start:stop] for cells in rows[1:] if any(cells)]
        if dialect and len(self.header) == stop - start - 1:
            self.header.insert(0, "")  # R writes no cell above the row names
        elif dialect and (len(self.header) < stop - start or any(rows[0][stop:])):
            raise self._ragged(self.dialect.first_line + 1, rows[0])

    def _split(self, line: str) -> list[str]:
        return split_line(line, self.dialect.delimiter)

    def _ragged(self, line: int, cells: list[str]) -> InputError:
        return InputError(
            f"{self.place(line)}: {len(cells)} fields, where other lines have "
            f"{self.dialect.columns.stop}. Correct the line, or copy the file again if it is cut."
        )

    def rows(self, kinds: Mapping[int, Kind], has_header: bool = True) -> Iterator[Rows]:
        if not self.header:
            return
        skip = self.dialect.first_line + has_header
        line = 1
        # Arrow's cost per column is paid once a block.
        for block in line_blocks(self.path, min(max(2**23, 2**12 * len(kinds)), 2**26)):
            while line <= skip and block:
                block, line = block[block.index(b"\n") + 1 :], line + 1
            lines = range(line, line + block.count(b"\n"))
            line = lines.stop
            if lines:
                rows = self._parse_tidy(block, kinds, lines)
                if rows is None:
                    rows = self._parse_by_line(block, kinds, lines, has_header)
                if len(rows):
                    yield rows

    def _parse_tidy(self, block: bytes, kinds: Mapping[int, Kind], lines: range) -> Rows | None:
        """Arrow's fast parser; None if any line needs a closer look."""
        dialect = self.dialect
        if b"\0" in block:
            return None
        if dialect.delimiter == BLANKS:
            block = block.replace(b"\t", b" ")
            if b"  " in block or b" \n" in block or b"\n " in block or block.startswith(b" "):
                block = b"".join(b" ".join(line.split()) + b"\n" for line in block.splitlines())
        names = [str(field) for field in range(dialect.fields)]
        types = {names[dialect.columns[column]]: _TYPES[kind] for column, kind in kinds.items()}
        margins = names[: dialect.columns.start] + names[dialect.columns.stop :]
        types |= dict.fromkeys(margins, pa.null())
        try:
            parsed = pyarrow.csv.read_csv(
                pa.BufferReader(block),
                pyarrow.csv.ReadOptions(
                    column_names=names, block_size=len(block) + 1, use_threads=False
                ),
                pyarrow.csv.ParseOptions(delimiter=dialect.delimiter),
                pyarrow.csv.ConvertOptions(
                    column_types=types,
                    include_columns=list(types),
                    null_values=MISSING,
                    decimal_point=dialect.decimal_mark,
                ),
            )
        except pa.ArrowInvalid:
            return None
        if parsed.num_rows != len(lines):
            return None
        arrays = [column.combine_chunks() for column in parsed.columns[: len(kinds)]]
        rows = self.convert(dict(zip(kinds, arrays, strict=True)), kinds, lines)
        # A spreadsheet's empty row has the right number of fields.
        return None if all(map(_has_blank, rows.columns.values())) else rows

    def _parse_by_line(
        self, block: bytes, kinds: Mapping[int, Kind], lines: range, has_header: bool
    ) -> Rows:
        start, stop = self.dialect.columns.start, self.dialect.columns.stop
        kept, kept_lines = [], []
        text = decode(self.path, block, lines[0]).split("\n")
        for number, line in zip(lines, text, strict=False):
            cells = self._split(line)
            # Chunks that were joined into one file each bring their header.
            if not any(cells) or (has_header and cells == self._first_cells):
                continue
            if len(cells) < stop or any(cells[stop:]) or any(cells[:start]):
                if line.startswith("#"):
                    continue
                raise self._ragged(number, cells)
            kept.append(cells)
            kept_lines.append(number)
        columns = {
            column: pa.array([cells[start + column] for cells in kept], pa.string())
            for column in kinds
        }
        return self.convert(columns, kinds, kept_lines)


def _has_blank(cells: pa.Array) -> bool:
    if pa.types.is_floating(cells.type):
        return cells.null_count > 0
    text = cells.dictionary if pa.types.is_dictionary(cells.type) else cells
    return bool(pc.any(pc.equal(text, "")).as_py())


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
        size = max(2**22 // max(len(kinds), 8), 16)
        row = 1
        try:
            with pq.ParquetFile(self.path, read_dictionary=labels, pre_buffer=False) as file:
                for batch in file.iter_batches(size, columns=names.values(), use_threads=False):
                    columns = {column: batch.column(name) for column, name in names.items()}
                    yield self.convert(columns, kinds, range(row, row + len(batch)))
                    row += len(batch)
        except (pa.ArrowException, OSError) as error:
            raise damaged(self.path, error) from None


def open_table(path: Path) -> Table:
    return ParquetTable(path) if first_bytes(path, 4) == b"PAR1" else TextTable(path)


def open_filled_table(path: Path, columns: int, expected: str) -> Table:
    """Open a table that must have at least so many columns."""
    table = open_table(path)
    if len(table.header) < columns:
        found = f"has {len(table.header)} column(s)" if table.header else "is empty"
        raise InputError(f"{path} {found}. It should hold {expected}.")
    return table
