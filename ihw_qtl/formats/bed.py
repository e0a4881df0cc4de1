"""Plain BED files of intervals: the folds' regions, and annotations."""

from pathlib import Path
from typing import NamedTuple

from ihw_qtl.errors import InputError
from ihw_qtl.formats.dialect import NUMBER
from ihw_qtl.formats.rows import Kind
from ihw_qtl.formats.table import open_filled_table


class Interval(NamedTuple):
    chrom: str
    start: int
    end: int
    name: str  # empty where the file gives none
    line: int


def read_intervals(path: Path) -> list[Interval]:
    table = open_filled_table(path, 3, "the columns chromosome, start and end")
    kinds: dict[int, Kind] = {0: "text", 1: "number", 2: "number"}
    if has_names := len(table.header) > 3:
        kinds[3] = "text"
    intervals: list[Interval] = []
    for rows in table.rows(kinds, has_header=not NUMBER.fullmatch(table.header[1])):
        start, end = rows.integers(1), rows.integers(2)
        rows.refuse(end < start, 2, "ends before the start. Put the lower one first.")
        names = rows.columns[3].to_pylist() if has_names else [""] * len(rows)
        names = ["" if name == "." else name for name in names]
        intervals += map(Interval, rows.names(0), start.tolist(), end.tolist(), names, rows.lines)
    if not intervals:
        raise InputError(f"{path} has no intervals. Add a line for each.")
    return intervals
