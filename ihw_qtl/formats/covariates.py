"""The regression's covariates, with samples as columns or as rows."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from ihw_qtl.arrays import Bools, Floats
from ihw_qtl.errors import InputError, examples
from ihw_qtl.formats.samples import Samples, match_samples
from ihw_qtl.formats.table import MISSING, open_filled_table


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

        # Names come second behind PLINK's FID, or behind the row numbers that pandas and R add.
        has_families = table.find("fid") == 0 and table.find("iid") == 1
        numbered = [[str(row + first) for row in range(len(self._lines))] for first in (0, 1)]
        has_numbers = not table.header[0] and cells[0] in numbered and len(columns) > 2
        has_numbers = has_numbers and not _shared(reference, path, cells[0])
        names_at = 1 if has_families or has_numbers else 0
        if table.find("") == len(columns) - 1 and table.row_word == "row":
            names_at = len(columns) - 1
        self._value_columns = [c for c in columns if c > names_at] or list(columns[:-1])
        header = [table.header[column] for column in self._value_columns]
        families = cells[0] if has_families else None

        across = _shared(reference, path, header)
        down = _shared(reference, path, cells[names_at], families)
        if across == down:
            cause = "both its header and its first column name samples" if across else None
            raise InputError(
                f"{path}: {cause or f'no sample of {reference.path} is named'}. Its header has "
                f"{examples(header)} and its first column {examples(cells[names_at])}; the samples "
                f"are {examples(reference.names)}. Name the samples on one side, as they are there."
            )
        self._samples_are_columns = across > down
        values = np.array([cells[column] for column in self._value_columns], dtype=object)
        if self._samples_are_columns:
            self.samples, self.names, values = Samples(path, header), cells[names_at], values.T
        else:
            self.samples, self.names = Samples(path, cells[names_at], families), header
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


def _shared(
    reference: Samples, path: Path, names: list[str], families: list[str] | None = None
) -> int:
    distinct = Samples(path, names, families) if families else Samples(path, list(set(names)))
    return len(match_samples(reference, distinct))
