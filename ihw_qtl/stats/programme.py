"""The linear programme for thresholds under a bound on the weights' variation, in HiGHS."""

from collections.abc import Sequence

import highspy
import numpy as np
from scipy import sparse

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.stats.grenander import Majorant
from ihw_qtl.stats.thresholds import Budget, Segments, direct_thresholds, expected_share


def programme_thresholds(
    fits: Sequence[Majorant], tests: Ints, budget: Budget, tv: float, contrasts: Floats
) -> Floats:
    """Maximise expected discoveries subject to the budget and Σ|contrasts · w| ≤ tv.

    As printed in the paper, the programme has coefficients of 1e25 at real sizes. Here each
    segment of a majorant has one variable in [0, 1], and thresholds and discoveries are in units
    of their values at the unbounded optimum. Every bin must have tests.
    """
    unbounded = direct_thresholds(fits, tests, budget)
    share = tests / tests.sum()
    unit = float(share @ unbounded)
    if unit == 0:
        return unbounded
    unit_gain = expected_share(fits, tests, unbounded)

    # No bin can spend more than the whole budget, so segments are cut there.
    segments = Segments.of(fits)
    width = np.minimum(segments.width, 2 * unit / share[segments.bin] - segments.start)
    reached = width > 0
    bins, width = segments.bin[reached], width[reached]
    gain = share[bins] * width * (segments.rise / segments.width)[reached] / unit_gain

    # Columns: segments, thresholds, absolute contrasts.
    n_segments, n_bins, n_contrasts = len(bins), len(fits), len(contrasts)
    lengths = sparse.coo_array((width / unit, (bins, np.arange(n_segments))), (n_bins, n_segments))
    slack = sparse.eye_array(n_contrasts)
    rows = [
        [lengths, -sparse.eye_array(n_bins), sparse.coo_array((n_bins, n_contrasts))],
        [-budget.level * unit_gain / unit * gain[None], share[None], None],
    ]
    upper = [np.zeros(n_bins), np.array([budget.fixed / unit])]
    if np.isfinite(tv):
        rows += [
            [None, contrasts, -slack],
            [None, -contrasts, -slack],
            [None, -tv * share[None], np.ones((1, n_contrasts))],
        ]
        upper.append(np.zeros(2 * n_contrasts + 1))
    matrix = sparse.block_array(
        [[None if block is None else sparse.coo_array(block) for block in row] for row in rows],
        format="csc",
    )
    solution = _maximise(gain, matrix, np.concatenate(upper), equalities=n_bins)
    return unit * np.maximum(solution[n_segments : n_segments + n_bins], 0)


def _maximise(gain: Floats, matrix: sparse.csc_array, upper: Floats, equalities: int) -> Floats:
    """The first variables lie in [0, 1] and earn `gain`; the first rows hold with equality."""
    n_rows, n_columns = matrix.shape
    others = n_columns - len(gain)
    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = n_rows, n_columns
    model.sense_ = highspy.ObjSense.kMaximize
    # In millionths of the optimum, so that the solver's absolute tolerances hide no segment.
    model.col_cost_ = np.concatenate([1e6 * gain, np.zeros(others)])
    model.col_lower_ = np.zeros(n_columns)
    model.col_upper_ = np.concatenate([np.ones(len(gain)), np.full(others, np.inf)])
    model.row_lower_ = np.where(np.arange(n_rows) < equalities, upper, -np.inf)
    model.row_upper_ = upper
    model.a_matrix_.start_ = matrix.indptr
    model.a_matrix_.index_ = matrix.indices
    model.a_matrix_.value_ = matrix.data

    for presolve in ("off", "on"):
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", 1)
        solver.setOptionValue("presolve", presolve)
        solver.setOptionValue("small_matrix_value", 1e-12)
        solver.passModel(model)
        solver.run()
        if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return np.array(solver.getSolution().col_value)
    status = solver.modelStatusToString(solver.getModelStatus())
    raise RuntimeError(f"HiGHS did not solve the weights' programme ({status}). Try tv = inf.")
