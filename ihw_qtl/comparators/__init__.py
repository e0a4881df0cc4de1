"""The methods that the paper compares IHW with. Each returns one bool per test: rejected or not.

Most have no finite-sample guarantee, and some fail badly: see `GUARANTEES`. They are here for
comparison, and take no missing values.
"""

from ihw_qtl.comparators.adapt import adapt
from ihw_qtl.comparators.cars import cars
from ihw_qtl.comparators.clfdr import clfdr_em, clfdr_grenander, clfdr_oracle
from ihw_qtl.comparators.grouped import bh, gbh, sabha, stratified_bh

__all__ = [
    "GUARANTEES",
    "adapt",
    "bh",
    "cars",
    "clfdr_em",
    "clfdr_grenander",
    "clfdr_oracle",
    "gbh",
    "sabha",
    "stratified_bh",
]

_NONE = "No finite-sample guarantee."
GUARANTEES = {
    "bh": "FDR ≤ α in finite samples, for independent tests.",
    "stratified_bh": f"{_NONE} The FDR is controlled within each group, not over all.",
    "gbh": f"{_NONE} It fails when groups are small.",
    "sabha": f"{_NONE[:-1]} at α: for G groups of independent tests, FDR ≤ α(1 + 10·√(G/m)).",
    "clfdr_oracle": "FDR ≤ α given the true local fdr, which only a simulation knows.",
    "clfdr_grenander": f"{_NONE} It fails when groups are small.",
    "clfdr_em": f"{_NONE} It fails when the model is wrong.",
    "adapt": "FDR ≤ α in finite samples, for independent tests with mirror-conservative nulls.",
    "cars": f"{_NONE} It fails when signal is sparse, unless `sparse` is set.",
}
