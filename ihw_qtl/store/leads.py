"""What one fold tells the others about lead variants, and the results per phenotype."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from ihw_qtl.arrays import Floats, Ints
from ihw_qtl.store.tables import read_table, write_table

# The weighted pass, and then the unweighted one.
PHENOTYPE_RESULTS = pa.schema(
    {
        "phenotype_id": pa.string(),
        "group_id": pa.string(),
        "chrom": pa.string(),
        "fold": pa.string(),
        "tests": pa.int64(),
        "variant_id": pa.string(),
        "pos": pa.int64(),
        "distance": pa.int64(),
        **dict.fromkeys(["slope", "slope_se", "pval_nominal", "neg_log10_p"], pa.float64()),
        **dict.fromkeys(["pval_perm", "pval_beta", "pval_bonferroni"], pa.float64()),
        "unweighted_variant_id": pa.string(),
        "unweighted_pval_nominal": pa.float64(),
        "unweighted_pval_perm": pa.float64(),
        "unweighted_pval_beta": pa.float64(),
        "unweighted_pval_bonferroni": pa.float64(),
    }
)


@dataclass(frozen=True)
class Leads:
    """Phenotypes × lead bins. `support` is zero for a phenotype with no clear signal."""

    names: pa.Array
    tests: Ints
    support: Floats

    def write(self, path: Path) -> None:
        bins = self.tests.shape[1]
        columns = {
            name: pa.FixedSizeListArray.from_arrays(pa.array(values.ravel()), bins)
            for name, values in (("tests", self.tests), ("support", self.support))
        }
        write_table(path, pa.table({"phenotype_id": self.names, **columns}))

    @classmethod
    def read(cls, paths: Sequence[Path], bins: int) -> "Leads":
        if not paths:
            return cls(pa.array([], pa.string()), np.zeros((0, bins), int), np.zeros((0, bins)))
        table = pa.concat_tables(read_table(path)[0] for path in paths)
        names, tests, support = (column.combine_chunks() for column in table.columns)
        return cls(names, *(c.flatten().to_numpy().reshape(-1, bins) for c in (tests, support)))
