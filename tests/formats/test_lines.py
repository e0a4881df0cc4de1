"""Lines from the kernel, and without it, against Python's own formatting."""

import numpy as np
import pyarrow as pa
import pytest

from ihw_qtl.formats import lines
from ihw_qtl.formats.lines import tab_separated


@pytest.fixture(autouse=True, params=["compiled", "plain"])
def writer(request, monkeypatch):
    assert lines.compile_line_kernel()
    if request.param == "plain":
        monkeypatch.setattr(lines, "compile_line_kernel", lambda: None)


def test_numbers_are_written_as_printf_does():
    rng = np.random.default_rng(0)
    values = rng.normal(size=20_000) * 10 ** rng.uniform(-322, 307, 20_000)
    awkward = [0, 1, 5e-324, 1.7e308, 9.9999996, 9.9999994, -9.9999996e99, 9.9999999e-100]
    powers = np.append(10.0 ** np.arange(-323, 309), 2.0 ** np.arange(-1074, 1024))
    values = np.concatenate([values[values != 0], awkward, powers, np.nextafter(powers, 0)])
    assert tab_separated(values, values[::-1]).to_pylist() == [
        f"{a:.6e}\t{b:.6e}" for a, b in zip(values, values[::-1], strict=True)
    ]
    gappy = rng.choice([np.nan, -np.inf, 2, -3e-200], (3, 200))
    assert tab_separated(*gappy).to_pylist() == [
        "\t".join(f"{value:.6e}" if np.isfinite(value) else "NA" for value in row)
        for row in gappy.T
    ]


def test_counts_and_chosen_texts_of_every_length():
    rng = np.random.default_rng(0)
    texts = ["é" * (size % 3) + "x" * size for size in [*range(100), 100_000]]
    counts = np.array([0, -1, 2**63 - 1, *(10**n - d for n in range(19) for d in (0, 1))])
    text, count = rng.integers(len(texts), size=999), rng.integers(len(counts), size=999)
    sliced = pa.array(["before", *texts, "after"]).slice(1, len(texts))
    found = tab_separated((sliced, text), counts[count], pa.array([""] * 999), newline=True)
    assert found.to_pylist() == [
        f"{texts[t]}\t{'NA' if counts[c] < 0 else counts[c]}\t\n"
        for t, c in zip(text, count, strict=True)
    ]
    assert len(tab_separated(counts[:0])) == 0


@pytest.mark.parametrize("rows", [[0, 2], [-1, 0], [0]])
def test_a_row_that_is_not_there_is_never_read(rows):
    with pytest.raises(IndexError):
        tab_separated(np.ones(2), (np.ones(2), np.array(rows)))
