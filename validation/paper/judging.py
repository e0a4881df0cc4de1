"""The rule by which a row of the reference table is met.

A difference is noise if it is within 4 combined standard errors, √(SE² + SE²).

- BH, stratified BH, GBH and IHW: the FDR differs by noise at most, and the power is lower by noise
  at most.
- The other comparators: the power is within 10% of the published one, and the FDR either differs
  by noise at most or leads to the same conclusion. The conclusion is that control fails when the
  FDR is more than 4 of its own standard errors above α. A power that is off by more than 10% but
  only by noise is `inconclusive`, which does not fail the run.
"""

import numpy as np
import pandas as pd

STANDARD_ERRORS = 4
POWER_TOLERANCE = 0.1
EXACTLY_DEFINED = r"BH|SBH|GBH.*|IHW-.*"


def judge(table: pd.DataFrame) -> pd.DataFrame:
    """Add each difference in combined standard errors, and the `verdict`."""
    fdr_z, power_z = _standardised(table, "fdr"), _standardised(table, "power")
    same_fdr = fdr_z.abs() <= STANDARD_ERRORS
    exact = table["method"].str.fullmatch(EXACTLY_DEFINED)
    fdr_met = same_fdr | (~exact & (_loses_control(table, "") == _loses_control(table, "our_")))
    similar_power = (table["our_power"] - table["power"]).abs() <= POWER_TOLERANCE * table["power"]
    power_met = np.where(exact, power_z >= -STANDARD_ERRORS, similar_power)
    verdict = np.select(
        [fdr_met & power_met, fdr_met & (power_z.abs() <= STANDARD_ERRORS)],
        ["met", "inconclusive"],
        "missed",
    )
    return table.assign(fdr_z=fdr_z, power_z=power_z, verdict=verdict)


def _standardised(table: pd.DataFrame, measure: str) -> pd.Series:
    difference = table[f"our_{measure}"] - table[measure]
    error = np.hypot(table[f"our_{measure}_se"], table[f"{measure}_se"])
    return (difference / error).mask(difference == 0, 0.0)


def _loses_control(table: pd.DataFrame, prefix: str) -> pd.Series:
    return table[f"{prefix}fdr"] > table["alpha"] + STANDARD_ERRORS * table[f"{prefix}fdr_se"]
