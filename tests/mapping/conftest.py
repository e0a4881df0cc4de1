import pytest

from benchmarks.kernel import held_to_avx2
from ihw_qtl.mapping import int8_screen, maxima
from ihw_qtl.mapping.kernels import int8_kernel, int8_maxima_kernel
from ihw_qtl.mapping.kernels.compiler import byte_instructions, compile_function

VPDPBUSD = "@llvm.x86.avx512.vpdpbusd.512"


def spelt_out():
    """The instruction in plain code: each lane gains four products of unsigned and signed bytes."""
    ints = "<16 x i32>"
    lines = [
        f"define {ints} @dot({ints} %sum0, {ints} %unsigned, {ints} %signed) noinline {{",
        f"%u8 = bitcast {ints} %unsigned to <64 x i8>",
        f"%s8 = bitcast {ints} %signed to <64 x i8>",
        "%u = zext <64 x i8> %u8 to <64 x i32>",
        "%s = sext <64 x i8> %s8 to <64 x i32>",
        "%all = mul <64 x i32> %u, %s",
    ]
    for byte in range(4):
        places = ", ".join(f"i32 {place}" for place in range(byte, 64, 4))
        lines += [
            f"%part{byte} = shufflevector <64 x i32> %all, <64 x i32> poison, {ints} <{places}>",
            f"%sum{byte + 1} = add {ints} %sum{byte}, %part{byte}",
        ]
    return [*lines, f"ret {ints} %sum4", "}"]


def compile_without_vnni(parameters, body, declarations):
    body = [line.replace(VPDPBUSD, "@dot") for line in body]
    return compile_function(parameters, body, [*declarations, *spelt_out()])


@pytest.fixture(params=["vnni", "avx2"])
def instructions(request, monkeypatch):
    """Where the processor lacks VNNI, its one instruction is emulated."""
    if request.param == "avx2":
        with held_to_avx2():
            if byte_instructions() != "avx2":
                pytest.skip("this processor has no AVX2")
            yield
        return
    if byte_instructions() != "vnni":
        for module in (int8_screen, maxima):
            monkeypatch.setattr(module, "byte_instructions", lambda: "vnni")
        for module in (int8_kernel, int8_maxima_kernel):
            monkeypatch.setattr(module, "compile_function", compile_without_vnni)
    yield
