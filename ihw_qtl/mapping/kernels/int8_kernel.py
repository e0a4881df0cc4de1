"""The scan's kernel: 8-bit products fused with the threshold.

Lanes are variants and rows are phenotypes. For each phenotype and group of 16 variants it writes a
16-bit mask of the lanes where Σ (scale · product)², over the directions, reaches the phenotype's
bound.
"""

from functools import cache, partial

from ihw_qtl.mapping.kernels.compiler import Kernel, compile_function, repeat
from ihw_qtl.mapping.kernels.int8_tiles import (
    DECLARATIONS,
    FLOATS,
    INTS,
    ROWS,
    VECTORS,
    load_vectors,
    multiply_tile,
    splat,
)

_PARAMETERS = [
    *("ptr %panels", "ptr %biases", "ptr %scales", "i64 %panel.count"),
    *("ptr %rows", "ptr %bounds", "i64 %row.count", "ptr %masks"),
]


def _compare(directions: int, vectors: range) -> list[str]:
    """A group is compared with the last of its directions."""
    groups, tag = VECTORS // directions, vectors[0]
    lines = load_vectors("scale", "%scales", "%panel", FLOATS, vectors)
    for r in range(ROWS):
        bound, out = f"bound{tag}_{r}", f"%out{tag}_{r}"
        lines += [f"%{bound}.at = getelementptr float, ptr %bounds, i64 %row{r}"]
        lines += splat(bound, f"%{bound}.at", "float")
        lines += [f"{out}.row = mul i64 %row{r}, %panel.count"]
        lines += [f"{out} = add i64 {out}.row, %panel"]
        for v in vectors:
            lines += [
                f"%real{r}_{v} = sitofp {INTS} %new{r}_{v} to {FLOATS}",
                f"%scaled{r}_{v} = fmul {FLOATS} %real{r}_{v}, %scale{v}",
                f"%square{r}_{v} = fmul {FLOATS} %scaled{r}_{v}, %scaled{r}_{v}",
            ]
        for g in range(vectors.start // directions, vectors.stop // directions):
            total = f"%square{r}_{g}"
            if directions == 2:
                total = f"%total{r}_{g}"
                lines += [f"{total} = fadd {FLOATS} %square{r}_{2 * g}, %square{r}_{2 * g + 1}"]
            lines += [
                f"%hit{r}_{g} = fcmp oge {FLOATS} {total}, %{bound}",
                f"%mask{r}_{g} = bitcast <16 x i1> %hit{r}_{g} to i16",
                f"%to{r}_{g} = getelementptr [{groups} x i16], ptr %masks, i64 {out}, i64 {g}",
                f"store volatile i16 %mask{r}_{g}, ptr %to{r}_{g}, align 2",
            ]
    return lines


@cache
def compile_kernel(instructions: str, directions: int, samples: int) -> Kernel | None:
    """None where this machine cannot run it."""
    body = [
        "entry:",
        "br label %phenotypes",
        "phenotypes:",
        "%row = phi i64 [0, %entry], [%row.next, %panels.done]",
        "br label %tile",
        "tile:",
        "%panel = phi i64 [0, %phenotypes], [%panel.next, %steps.done]",
        *multiply_tile(instructions, samples, partial(_compare, directions)),
        *repeat("panel", 1, "%panel.count", "tile", "panels.done"),
        *repeat("row", ROWS, "%row.count", "phenotypes", "rows.done"),
    ]
    return compile_function(_PARAMETERS, body, DECLARATIONS)
