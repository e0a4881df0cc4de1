"""The kernel that writes columns as tab-separated lines. Casts would slow a file of every pair.

A column is four words: its kind, and the addresses of each line's row, of the rows' values, and of
the text that the values of a text column point into.
"""

from decimal import Decimal
from functools import cache

import numpy as np

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.mapping.kernels.compiler import Kernel, compile_function, repeat

TEXT, COUNT, REAL = range(3)
OVERRUN = 32  # bytes that are read and written past the end of a cell
_REACH = 330  # of the exponents
_TABLES = ["least.exponents", "next.powers", "half.scales", "heads", "tails", "exponents"]
_PARAMETERS = [
    *(f"ptr %{name}" for name in [*_TABLES, "columns", "text", "starts"]),
    *("i64 %width", "i64 %count", "i64 %has.newline"),
]


def _words(texts: list[bytes]) -> Ints:
    return np.array(texts, "S8").view(np.int64)


def _at_least(exact: Decimal) -> float:
    return float(np.nextafter(float(exact), np.inf) if Decimal(float(exact)) < exact else exact)


@cache
def number_tables() -> list[Ints | Floats]:
    """By the binary exponent; twice by the decimal one; and the texts 1.234, 567 and e-89."""
    exponents = np.arange(-_REACH, _REACH + 1)
    binary = np.append(-1074, np.arange(-1022, 1024))
    return [
        (binary * np.log10(2) + _REACH).astype(np.int64),
        np.array([_at_least(Decimal(f"1e{exponent + 1}")) for exponent in exponents]),
        10.0 ** ((6 - exponents) / 2),  # applied twice, since the whole can overflow
        _words([b"%.3f" % (n / 1000) for n in range(10_000)]),
        _words([b"%03d" % n for n in range(1000)]),
        _words([b"e%+03d" % exponent for exponent in exponents]),
    ]


def _load(name: str, array: str, index: str | int, kind: str = "i64") -> str:
    return f"""%{name}.at = getelementptr {kind}, ptr %{array}, i64 {index}
%{name} = load {kind}, ptr %{name}.at"""


def _store(value: str, place: str, kind: str = "i64") -> str:
    name = f"%to.{place}"
    return f"""{name} = getelementptr i8, ptr %text, i64 %{place}
store {kind} {value}, ptr {name}, align 1"""


_TEXT = f"""words:
%next.row = add i64 %row, 1
{_load("value.after", "values", "%next.row")}
%length = sub i64 %value.after, %value
%words.end = add i64 %at, %length
br label %copy
copy:
%copied = phi i64 [0, %words], [%copied.next, %copy]
%from = add i64 %value, %copied
%from.at = getelementptr i8, ptr %source, i64 %from
%bytes = load <{OVERRUN} x i8>, ptr %from.at, align 1
%copy.place = add i64 %at, %copied
{_store("%bytes", "copy.place", f"<{OVERRUN} x i8>")}
%copied.next = add i64 %copied, {OVERRUN}
%has.more = icmp ult i64 %copied.next, %length
br i1 %has.more, label %copy, label %written"""

_COUNT = f"""whole:
%is.unknown = icmp slt i64 %value, 0
br i1 %is.unknown, label %missing, label %measure
measure:
%unmeasured = phi i64 [%value, %whole], [%shorter, %measure]
%measured = phi i64 [%at, %whole], [%whole.end, %measure]
%whole.end = add i64 %measured, 1
%shorter = udiv i64 %unmeasured, 10
%is.measured = icmp eq i64 %shorter, 0
br i1 %is.measured, label %digit, label %measure
digit:
%rest = phi i64 [%value, %measure], [%tens, %digit]
%digit.end = phi i64 [%whole.end, %measure], [%digit.place, %digit]
%digit.place = sub i64 %digit.end, 1
%tens = udiv i64 %rest, 10
%ones = urem i64 %rest, 10
%ones.byte = trunc i64 %ones to i8
%character = add i8 %ones.byte, {ord("0")}
{_store("%character", "digit.place", "i8")}
%is.spelt = icmp eq i64 %tens, 0
br i1 %is.spelt, label %written, label %digit"""

_REAL = f"""real:
%bits = and i64 %value, {2**63 - 1}
%binary = lshr i64 %bits, 52
%is.finite = icmp ult i64 %binary, 2047
br i1 %is.finite, label %finite, label %missing
finite:
%size = bitcast i64 %bits to double
{_load("least", "least.exponents", "%binary")}
%is.zero = icmp eq i64 %bits, 0
%first.exponent = select i1 %is.zero, i64 {_REACH}, i64 %least
br label %raise
raise:
%exponent = phi i64 [%first.exponent, %finite], [%higher, %raise]
%higher = add i64 %exponent, 1
{_load("next.power", "next.powers", "%exponent", "double")}
%is.higher = fcmp oge double %size, %next.power
br i1 %is.higher, label %raise, label %round
round:
{_load("half.scale", "half.scales", "%exponent", "double")}
%halfway = fmul double %size, %half.scale
%scaled = fmul double %halfway, %half.scale
%shifted = fadd double %scaled, {2**52}.0
%shifted.bits = bitcast double %shifted to i64
%rounded = and i64 %shifted.bits, {2**52 - 1}
%carries = icmp eq i64 %rounded, {10**7}
%digits = select i1 %carries, i64 {10**6}, i64 %rounded
%shown = select i1 %carries, i64 %higher, i64 %exponent
%first.digits = udiv i64 %digits, 1000
%last.digits = urem i64 %digits, 1000
{_load("head", "heads", "%first.digits")}
{_load("tail", "tails", "%last.digits")}
{_load("power", "exponents", "%shown")}
%signed = bitcast i64 %value to double
%is.negative = fcmp olt double %signed, 0.0
%sign.length = zext i1 %is.negative to i64
%head.place = add i64 %at, %sign.length
%tail.place = add i64 %head.place, 5
%power.place = add i64 %head.place, 8
{_store(str(ord("-")), "at", "i8")}
{_store("%head", "head.place")}
{_store("%tail", "tail.place")}
{_store("%power", "power.place")}
%is.short = icmp ult i64 %power, {2**32}
%power.length = select i1 %is.short, i64 4, i64 5
%real.end = add i64 %power.place, %power.length
br label %written"""

_MISSING = """missing:
%missing.at = getelementptr i8, ptr %text, i64 %at
store [2 x i8] c"NA", ptr %missing.at
%missing.end = add i64 %at, 2
br label %written"""


@cache
def compile_line_kernel() -> Kernel | None:
    """It needs a line and a column. None where this machine cannot run it."""
    body = [
        "entry:",
        "br label %lines",
        "lines:",
        "%line = phi i64 [0, %entry], [%line.next, %cells.done]",
        "%line.start = phi i64 [0, %entry], [%line.end, %cells.done]",
        "br label %cells",
        "cells:",
        "%cell = phi i64 [0, %lines], [%cell.next, %written]",
        "%at = phi i64 [%line.start, %lines], [%after.tab, %written]",
        "%column = getelementptr [4 x i64], ptr %columns, i64 %cell",
        _load("kind", "column", 0),
        *(
            _load(name, "column", i, "ptr")
            for i, name in enumerate(["rows", "values", "source"], 1)
        ),
        _load("row", "rows", "%line"),
        _load("value", "values", "%row"),
        f"switch i64 %kind, label %words [i64 {COUNT}, label %whole i64 {REAL}, label %real]",
        *(_TEXT, _COUNT, _REAL, _MISSING),
        "written:",
        "%end = phi i64 [%words.end, %copy], [%whole.end, %digit], [%real.end, %round], "
        "[%missing.end, %missing]",
        _store(str(ord("\t")), "end", "i8"),
        "%after.tab = add i64 %end, 1",
        *repeat("cell", 1, "%width", "cells", "cells.done"),
        "store i8 10, ptr %to.end",
        "%line.end = add i64 %end, %has.newline",
        "%line.start.at = getelementptr i64, ptr %starts, i64 %line",
        "%line.end.at = getelementptr i64, ptr %line.start.at, i64 1",
        "store i64 %line.end, ptr %line.end.at",
        *repeat("line", 1, "%count", "lines", "lines.done"),
    ]
    return compile_function(_PARAMETERS, body)
