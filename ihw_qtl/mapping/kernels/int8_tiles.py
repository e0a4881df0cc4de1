"""LLVM code for 8-bit products, with AVX-512 VNNI or with AVX2.

A tile is a panel of 4 vectors of 16 lanes by 6 rows, and a step takes four samples. With VNNI the
tile stays in registers. With AVX2 one vector's part of it does, so the vectors take turns. There a
lane has two sums of 16 bits, each of two samples a step, which are widened after a run of steps.
"""

from collections.abc import Callable, Sequence
from itertools import product

from ihw_qtl.mapping.kernels.compiler import repeat

LANES, VECTORS, ROWS = 16, 4, 6
INTS, FLOATS = "<16 x i32>", "<16 x float>"
_SHORTS = "<32 x i16>"
_LONGEST_RUN = 20  # longer runs need coarser rounding, and shorter ones are widened more often
_DOT, _PAIRS, _QUADS = (
    "llvm.x86.avx512.vpdpbusd.512",
    "llvm.x86.avx2.pmadd.ub.sw",
    "llvm.x86.avx2.pmadd.wd",
)
DECLARATIONS = [
    f"declare {INTS} @{_DOT}({INTS}, {INTS}, {INTS})",
    f"declare <16 x i16> @{_PAIRS}(<32 x i8>, <32 x i8>)",
    f"declare <8 x i32> @{_QUADS}(<16 x i16>, <16 x i16>)",
]


def runs_of_steps(instructions: str, samples: int) -> tuple[int, int]:
    """The runs that hold so many samples, and the steps of each."""
    steps = -(-samples // 4)
    runs = 1 if instructions == "vnni" else -(-steps // _LONGEST_RUN)
    return runs, -(-steps // runs)


def splat(name: str, pointer: str, scalar: str) -> list[str]:
    vector = f"<16 x {scalar}>"
    return [
        f"%{name}.value = load {scalar}, ptr {pointer}, align 4",
        f"%{name}.lane = insertelement {vector} poison, {scalar} %{name}.value, i64 0",
        f"%{name} = shufflevector {vector} %{name}.lane, {vector} poison, {INTS} zeroinitializer",
    ]


def load_vectors(name: str, base: str, index: str, kind: str, vectors: Sequence[int]) -> list[str]:
    """Of entry `index` of an array of four vectors each."""
    lines = []
    for v in vectors:
        lines += [
            f"%{name}{v}.at = getelementptr [4 x {kind}], ptr {base}, i64 {index}, i64 {v}",
            f"%{name}{v} = load {kind}, ptr %{name}{v}.at, align 4",
        ]
    return lines


def multiply_tile(
    instructions: str,
    samples: int,
    use: Callable[[range], list[str]],
    indices: str | None = None,
) -> list[str]:
    """Ends the block `tile`: %new{r}_{v} becomes %row{r} of %rows times vector v of %panel.

    `use` gives the code for some vectors' products, which runs while they are in registers.
    With `indices`, that array has each row's place in %rows.
    """
    runs, length = runs_of_steps(instructions, samples)
    steps = runs * length
    lines = [f"%panel.first = mul i64 %panel, {steps}"]
    for r in range(ROWS):
        lines += [f"%row{r} = add i64 %row, {r}"]
        if indices:
            lines += [f"%place{r}.at = getelementptr i64, ptr {indices}, i64 %row{r}"]
            lines += [f"%place{r} = load i64, ptr %place{r}.at"]
        place = f"%place{r}" if indices else f"%row{r}"
        lines += [f"%line{r} = getelementptr [{steps} x i32], ptr %rows, i64 {place}"]
    if instructions == "vnni":
        return lines + _with_vnni(steps) + use(range(VECTORS))
    blocks = ["tile", *(f"turn{v}" for v in range(1, VECTORS)), "steps.done"]
    for v in range(VECTORS):
        lines += _turn_with_avx2(v, runs, length, blocks[v], blocks[v + 1]) + use(range(v, v + 1))
    return lines


def _step(vectors: Sequence[int], add: Callable[[str, str, str], list[str]]) -> list[str]:
    """`add` gets the cell of the tile, and the row's and the panel's bytes."""
    tag = vectors[0]
    lines = [
        f"%entry{tag} = add i64 %panel.first, %step{tag}",
        *load_vectors(f"g{tag}_", "%panels", f"%entry{tag}", INTS, vectors),
    ]
    for r in range(ROWS):
        lines += [f"%y{tag}_{r}.at = getelementptr i32, ptr %line{r}, i64 %step{tag}"]
        lines += splat(f"y{tag}_{r}", f"%y{tag}_{r}.at", "i32")
        for v in vectors:
            lines += add(f"{r}_{v}", f"%y{tag}_{r}", f"%g{tag}_{v}")
    return lines


def _with_vnni(steps: int) -> list[str]:
    return [
        *load_vectors("bias", "%biases", "%panel", INTS, range(VECTORS)),
        "br label %steps0",
        "steps0:",
        "%step0 = phi i64 [0, %tile], [%step0.next, %steps0]",
        *(
            f"%sum{r}_{v} = phi {INTS} [%bias{v}, %tile], [%new{r}_{v}, %steps0]"
            for r, v in product(range(ROWS), range(VECTORS))
        ),
        *_step(range(VECTORS), _add_with_vnni),
        *repeat("step0", 1, steps, "steps0", "steps.done"),
    ]


def _add_with_vnni(cell: str, unsigned: str, signed: str) -> list[str]:
    return [
        f"%new{cell} = call {INTS} @{_DOT}({INTS} %sum{cell}, {INTS} {unsigned}, {INTS} {signed})"
    ]


def _turn_with_avx2(v: int, runs: int, length: int, before: str, after: str) -> list[str]:
    """A short sum may wrap round on its way, since it is known to end within 16 bits."""
    cells = [f"{r}_{v}" for r in range(ROWS)]
    run, sums, onwards = "0", ["zeroinitializer"] * ROWS, [f"br label %{after}", f"{after}:"]
    lines = [f"br label %runs{v}", f"runs{v}:"]
    if runs > 1:
        run, sums = f"%run{v}", [f"%sum{cell}" for cell in cells]
        onwards = repeat(f"run{v}", 1, runs, f"runs{v}", after)
        lines += [f"{run} = phi i64 [0, %{before}], [{run}.next, %widen{v}]"]
        lines += [
            f"%sum{cell} = phi {INTS} [zeroinitializer, %{before}], [%new{cell}, %widen{v}]"
            for cell in cells
        ]
    return [
        *lines,
        f"%start{v} = mul i64 {run}, {length}",
        f"%stop{v} = add i64 %start{v}, {length}",
        f"%bias{v}.at = getelementptr [{runs} x [{VECTORS} x {_SHORTS}]], ptr %biases, "
        f"i64 %panel, i64 {run}, i64 {v}",
        f"%bias{v} = load {_SHORTS}, ptr %bias{v}.at, align 4",
        f"br label %steps{v}",
        f"steps{v}:",
        f"%step{v} = phi i64 [%start{v}, %runs{v}], [%step{v}.next, %steps{v}]",
        *(
            f"%short{cell} = phi {_SHORTS} [%bias{v}, %runs{v}], [%added{cell}, %steps{v}]"
            for cell in cells
        ),
        *_step([v], _add_with_avx2),
        *repeat(f"step{v}", 1, f"%stop{v}", f"steps{v}", f"widen{v}"),
        *(line for cell, total in zip(cells, sums, strict=True) for line in _widen(cell, total)),
        *onwards,
    ]


def _add_with_avx2(cell: str, unsigned: str, signed: str) -> list[str]:
    lines = [*_halves(f"%u{cell}", unsigned, "i8"), *_halves(f"%s{cell}", signed, "i8")]
    lines += [
        f"%pairs{cell}.{half} = call <16 x i16> @{_PAIRS}("
        f"<32 x i8> %u{cell}.{half}, <32 x i8> %s{cell}.{half})"
        for half in range(2)
    ]
    return [
        *lines,
        _joined(f"%pairs{cell}", 16, "i16"),
        f"%added{cell} = add {_SHORTS} %short{cell}, %pairs{cell}",
    ]


def _widen(cell: str, total: str) -> list[str]:
    return [
        f"%both{cell} = bitcast {_SHORTS} %added{cell} to {INTS}",
        *_halves(f"%both{cell}", f"%both{cell}", "i16"),
        *(
            f"%wide{cell}.{half} = call <8 x i32> @{_QUADS}("
            f"<16 x i16> %both{cell}.{half}, <16 x i16> splat (i16 1))"
            for half in range(2)
        ),
        _joined(f"%wide{cell}", 8, "i32"),
        f"%new{cell} = add {INTS} {total}, %wide{cell}",
    ]


def _lanes(chosen: range) -> str:
    return f"<{len(chosen)} x i32> <{', '.join(f'i32 {lane}' for lane in chosen)}>"


def _halves(name: str, vector: str, scalar: str) -> list[str]:
    """`name`.0 and `name`.1, of 256 bits each."""
    lines = []
    for half, own in enumerate((range(8), range(8, 16))):
        lines += [
            f"{name}.{half}.ints = shufflevector {INTS} {vector}, {INTS} poison, {_lanes(own)}",
            f"{name}.{half} = bitcast <8 x i32> {name}.{half}.ints to "
            f"<{256 // int(scalar[1:])} x {scalar}>",
        ]
    return lines


def _joined(name: str, count: int, scalar: str) -> str:
    half = f"<{count} x {scalar}>"
    return f"{name} = shufflevector {half} {name}.0, {half} {name}.1, {_lanes(range(2 * count))}"
