"""The regression's covariates, with samples as columns or as rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from ihw_qtl.arrays import Bools, Floats
from ihw_qtl.errors import InputError, examples
from ihw_qtl.formats.dialect import NUMBER
from ihw_qtl.formats.rows import MISSING, Table
from ihw_qtl.formats.samples import Samples, match_samples
from ihw_qtl.formats.table import open_filled_table


@dataclass(frozen=True)
class Covariate:
    name: str
    columns: Floats  # one row for a number; one per level but the first for text


class CovariateFile:
    def __init__(self, path: Path, reference: Samples) -> None:
        """The side of the table that has the names of `reference` holds the samples."""
        self._table = table = open_filled_table(path, 2, "samples and covariates, with names")
        columns = range(len(table.header))
        batches = list(table.rows(dict.fromkeys(columns, "text")))
        if not batches:
            raise InputError(
                f"{path} has no rows. Fill it, or remove `covariates` from the config."
            )
        self._lines = [line for rows in batches for line in rows.lines]
        cells = [
            [cell for rows in batches for cell in rows.columns[c].to_pylist()] for c in columns
        ]

        has_families = table.find("fid") == 0 and table.find("iid") == 1
        names_at = 1 if has_families else _names_column(table, cells, reference)
        # pandas and R add a column of row numbers with no name.
        is_numbered = not table.header[0] and cells[0] in _row_numbers(len(self._lines))
        first = 2 if has_families else int(is_numbered)
        self._value_columns = [column for column in columns[first:] if column != names_at]
        row_names = cells[names_at] if names_at is not None else _row_numbers(len(self._lines))[1]
        header = [table.header[column] for column in self._value_columns]
        families = cells[0] if has_families else None

        across = _shared(reference, path, header)
        down = _shared(reference, path, row_names, families)
        if across == down:
            cause = "both its columns and its rows name samples" if across else None
            raise InputError(
                f"{path}: {cause or f'no sample of {reference.path} is named'}. Its header has "
                f"{examples(header)} and its rows {examples(row_names)}; the samples "
                f"are {examples(reference.names)}. Name the samples on one side, as they are there."
            )
        self._samples_are_columns = across > down
        values = np.array([cells[column] for column in self._value_columns], dtype=object)
        if self._samples_are_columns:
            self.samples, self.names, values = Samples(path, header), row_names, values.T
        else:
            self.samples, self.names = Samples(path, row_names, families), header
        self._values = values  # covariates × samples

    def is_complete(self) -> Bools:
        """Which samples have a value for every covariate."""
        missing = np.isin(self._values, [cell for cell in MISSING if cell != "None"])
        for name, row in zip(self.names, missing, strict=True):
            if row.all():
                raise InputError(f"{self._table.path}: {name!r} has no values. Remove it.")
        return missing.sum(axis=0) == 0

    def read(self, samples: Sequence[int]) -> list[Covariate]:
        return [self._encode(index, list(samples)) for index in range(len(self.names))]

    def _encode(self, index: int, samples: list[int]) -> Covariate:
        name, cells = self.names[index], self._values[index, samples]
        parsed, is_text = self._table.parse_numbers(pa.array(cells, pa.string()))
        numbers = parsed.to_numpy(zero_copy_only=False)
        if np.isfinite(numbers).all():
            return Covariate(name, numbers[None])
        levels = np.unique(cells)
        numeric_levels = len(np.unique(cells[np.isfinite(numbers)]))
        # Text among many numbers is a typing error, and digits alone are numbers gone wrong.
        has_letters = any(letter.isalpha() for cell in cells[is_text] for letter in cell)
        if not has_letters or 2 * np.isfinite(numbers).sum() > len(cells) or numeric_levels > 5:
            sample = samples[int((~np.isfinite(numbers)).argmax())]
            row, column = (index, sample) if self._samples_are_columns else (sample, index)
            raise InputError(
                f"{self._table.place(self._lines[row], self._value_columns[column])}: "
                f"{self._values[index, sample]!r} is not a finite number, among numbers of "
                f"covariate {name!r}. Correct it, or put a letter before every level."
            )
        if len(levels) > max(len(cells) // 2, 2):
            raise InputError(
                f"{self._table.path}: covariate {name!r} is text with {len(levels)} levels "
                f"({examples(levels)}) in {len(cells)} samples. Write it as numbers, or remove it."
            )
        return Covariate(name, (cells[None] == levels[1:, None]).astype(float))


def _row_numbers(count: int) -> list[list[str]]:
    return [[str(first + row) for row in range(count)] for first in (0, 1)]


def _names_column(table: Table, cells: list[list[str]], reference: Samples) -> int | None:
    """The column that names the rows; None if every column is a sample."""
    distinct = list(dict.fromkeys(table.header))
    named = {distinct[i] for i in match_samples(reference, Samples(table.path, distinct)).values()}
    samples = {column for column, name in enumerate(table.header) if name in named}
    others = [column for column in range(len(cells)) if column not in samples]
    if len(samples) > 1:
        return next(
            (column for column in others if not NUMBER.fullmatch(cells[column][0])),
            None if 0 in samples else 0,
        )
    # Whole numbers may pass for numeric names, so of equals the first column wins.
    candidates = [c for c in range(len(cells)) if c < 2 or not NUMBER.fullmatch(cells[c][0])]
    return max(candidates, key=lambda column: _shared(reference, table.path, cells[column]))


def _shared(
    reference: Samples, path: Path, names: list[str], families: list[str] | None = None
) -> int:
    distinct = Samples(path, names, families) if families else Samples(path, list(set(names)))
    return len(match_samples(reference, distinct))
