"""8-bit products fused with the threshold, compiled on the spot for processors with AVX-512 VNNI.

The kernel keeps 4 vectors of 16 variant lanes by 6 phenotypes in registers. For each phenotype
and group of 16 variants it writes a 16-bit mask of the lanes where Σ (scale · product)², over
the directions, reaches the phenotype's bound.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from itertools import product

LANES, VECTORS, ROWS = 16, 4, 6
_INTS, _FLOATS = "<16 x i32>", "<16 x float>"
_DOT = "llvm.x86.avx512.vpdpbusd.512"
_engines: list[object] = []  # own the compiled code

Kernel = Callable[..., None]


def _splat(name: str, pointer: str, scalar: str) -> list[str]:
    vector = f"<16 x {scalar}>"
    return [
        f"%{name}.value = load {scalar}, ptr {pointer}, align 4",
        f"%{name}.lane = insertelement {vector} poison, {scalar} %{name}.value, i64 0",
        f"%{name} = shufflevector {vector} %{name}.lane, {vector} poison, {_INTS} zeroinitializer",
    ]


def _load_vectors(name: str, base: str, index: str, kind: str) -> list[str]:
    """The four vectors of entry `index` of an array of such fours."""
    lines = []
    for v in range(VECTORS):
        lines += [
            f"%{name}{v}.at = getelementptr [4 x {kind}], ptr {base}, i64 {index}, i64 {v}",
            f"%{name}{v} = load {kind}, ptr %{name}{v}.at, align 4",
        ]
    return lines


def _accumulate(steps: int) -> list[str]:
    """The loop over samples, four at a time."""
    cells = list(product(range(ROWS), range(VECTORS)))
    lines = ["%step = phi i64 [0, %panels], [%step.next, %steps]"]
    lines += [
        f"%sum{r}_{v} = phi {_INTS} [%bias{v}, %panels], [%new{r}_{v}, %steps]" for r, v in cells
    ]
    lines += ["%entry.index = add i64 %panel.first, %step"]
    lines += _load_vectors("g", "%variants", "%entry.index", _INTS)
    for r in range(ROWS):
        lines += [
            f"%y{r}.at = getelementptr [{steps} x i32], ptr %phenotypes, i64 %row{r}, i64 %step"
        ]
        lines += _splat(f"y{r}", f"%y{r}.at", "i32")
        lines += [
            f"%new{r}_{v} = call {_INTS} @{_DOT}({_INTS} %sum{r}_{v}, {_INTS} %y{r}, {_INTS} %g{v})"
            for v in range(VECTORS)
        ]
    return lines


def _compare(directions: int) -> list[str]:
    groups = VECTORS // directions
    lines = _load_vectors("scale", "%scales", "%panel", _FLOATS)
    for r in range(ROWS):
        lines += [f"%bound{r}.at = getelementptr float, ptr %bounds, i64 %row{r}"]
        lines += _splat(f"bound{r}", f"%bound{r}.at", "float")
        lines += [f"%out{r}.row = mul i64 %row{r}, %panel.count"]
        lines += [f"%out{r} = add i64 %out{r}.row, %panel"]
        for v in range(VECTORS):
            lines += [
                f"%real{r}_{v} = sitofp {_INTS} %new{r}_{v} to {_FLOATS}",
                f"%scaled{r}_{v} = fmul {_FLOATS} %real{r}_{v}, %scale{v}",
                f"%square{r}_{v} = fmul {_FLOATS} %scaled{r}_{v}, %scaled{r}_{v}",
            ]
        for g in range(groups):
            total = f"%square{r}_{g}"
            if directions == 2:
                total = f"%total{r}_{g}"
                lines += [f"{total} = fadd {_FLOATS} %square{r}_{2 * g}, %square{r}_{2 * g + 1}"]
            lines += [
                f"%hit{r}_{g} = fcmp oge {_FLOATS} {total}, %bound{r}",
                f"%mask{r}_{g} = bitcast <16 x i1> %hit{r}_{g} to i16",
                f"%to{r}_{g} = getelementptr [{groups} x i16], ptr %masks, i64 %out{r}, i64 {g}",
                f"store volatile i16 %mask{r}_{g}, ptr %to{r}_{g}, align 2",
            ]
    return lines


def _repeat(counter: str, stride: int, end: str | int, loop: str, after: str) -> list[str]:
    return [
        f"%{counter}.next = add i64 %{counter}, {stride}",
        f"%{counter}.more = icmp ult i64 %{counter}.next, {end}",
        f"br i1 %{counter}.more, label %{loop}, label %{after}",
        f"{after}:",
    ]


def _source(directions: int, steps: int) -> str:
    lines = [
        f"declare {_INTS} @{_DOT}({_INTS}, {_INTS}, {_INTS})",
        "define void @screen(ptr %variants, ptr %biases, ptr %scales, i64 %panel.count,",
        "    ptr %phenotypes, ptr %bounds, i64 %row.count, ptr %masks) #0 {",
        "entry:",
        "br label %rows",
        "rows:",
        "%row = phi i64 [0, %entry], [%row.next, %panels.done]",
        *(f"%row{r} = add i64 %row, {r}" for r in range(ROWS)),
        "br label %panels",
        "panels:",
        "%panel = phi i64 [0, %rows], [%panel.next, %steps.done]",
        f"%panel.first = mul i64 %panel, {steps}",
        *_load_vectors("bias", "%biases", "%panel", _INTS),
        "br label %steps",
        "steps:",
        *_accumulate(steps),
        *_repeat("step", 1, steps, "steps", "steps.done"),
        *_compare(directions),
        *_repeat("panel", 1, "%panel.count", "panels", "panels.done"),
        *_repeat("row", ROWS, "%row.count", "rows", "rows.done"),
        "ret void",
        "}",
        'attributes #0 = { nounwind "min-legal-vector-width"="512" }',
    ]
    return "\n".join(lines)


@cache
def compile_kernel(directions: int, steps: int) -> Kernel | None:
    """For `steps` groups of four samples. None where this machine cannot run it."""
    try:
        import llvmlite.binding as llvm

        features = llvm.get_host_cpu_features()
        if not (features.get("avx512vnni") and features.get("avx512bw")):
            return None
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        machine = llvm.Target.from_default_triple().create_target_machine(
            cpu=llvm.get_host_cpu_name(), features=features.flatten(), opt=2, jit=True
        )
        module = llvm.parse_assembly(_source(directions, steps))
        module.verify()
        llvm.check_jit_execution()
        engine = llvm.create_mcjit_compiler(module, machine)
        engine.finalize_object()
    except (ImportError, OSError, RuntimeError):
        return None
    _engines.append(engine)
    pointer, count = ctypes.c_void_p, ctypes.c_int64
    signature = ctypes.CFUNCTYPE(None, *[pointer] * 3, count, *[pointer] * 2, count, pointer)
    return signature(engine.get_function_address("screen"))
