"""Kernels that one job compiles and the next one takes."""

import numpy as np

from ihw_qtl.mapping.kernels.compiler import compile_function
from ihw_qtl.mapping.kernels.shared_code import SharedCode


def test_a_kernel_is_compiled_once_and_runs_both_times(monkeypatch):
    shared, added = SharedCode(), []
    shared.open()
    add = shared.add
    monkeypatch.setattr(shared, "add", lambda *record: added.append(add(*record)))
    monkeypatch.setattr("ihw_qtl.mapping.kernels.compiler.SHARED_CODE", shared)
    for number in (1, 2, 1, 2):
        stored = np.zeros(1, np.int64)
        compile_function(["ptr %to"], [f"store i64 {number}, ptr %to"])(stored.ctypes.data)
        assert stored[0] == number
    assert len(added) == 2
    shared._file.close()


def test_code_that_was_cut_short_is_never_given():
    shared = SharedCode()
    shared.open()
    shared.add("first", bytes(range(100)))
    shared._file.truncate(120)
    assert shared.of("first") is None
    shared.add("second", b"whole" * 50)
    assert [shared.of(name) for name in ("first", "second", "third")] == [None, b"whole" * 50, None]
    shared._file.close()
