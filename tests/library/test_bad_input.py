import re

import numpy as np
import pandas as pd
import pytest

from ihw_qtl import ihw

GOOD = {"pvalues": [0.1, 0.2, 0.3, 0.4], "covariate": [1.0, 2.0, 3.0, 4.0]}
GENES = pd.Series(GOOD["pvalues"], list("abcd"))
TWO_FOLDS = [0, 0, 1, 1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pvalues": [np.nan, 0.2, 1.5, -1]}, "pvalues[2] is 1.5"),
        ({"pvalues": [0.1, -np.inf, 0.3, 0.4]}, "pvalues[1] is -inf"),
        ({"pvalues": GENES * 3}, "pvalues[3] (row 'd') is 1.2"),
        ({"pvalues": [0.1, None, "<0.001", 0.4]}, "pvalues[2] is '<0.001'"),
        ({"pvalues": [True, False, True, True]}, "pvalues[0] is True"),
        ({"pvalues": np.ones((4, 2))}, "pvalues must be one-dimensional"),
        ({"covariate": [1, 2, 3]}, "covariate has 3 entries and pvalues has 4: entry 3"),
        ({"covariate": None}, "covariate must be one-dimensional"),
        ({"pvalues": [np.nan, 0, 0, 0], "covariate": [None, 1, None, 2]}, "covariate[2] is nan"),
        ({"covariate": ["a", "b", None, "a"]}, "covariate[2] is"),
        ({"covariate": ["a", np.nan, "b", "a"]}, "covariate[1] is nan"),
        ({"covariate": pd.DataFrame({"x": 1, "y": [1, np.nan, 3, 4]})}, "covariate['y'][1] is nan"),
        ({"covariate": [1, 2, np.inf, 3], "learner": "betamix"}, "covariate[2] is inf"),
        ({"covariate": list("aabb"), "learner": "cars"}, "single numeric column"),
        ({"pvalues": GENES, "covariate": GENES[::-1]}, "covariate[0] is row 'd'"),
        (
            {"pvalues": pd.Series(GOOD["pvalues"])[::-1], "covariate": pd.Series([1, 2, 3, 4])},
            "covariate[0] is row 0, but pvalues[0] is row 3",
        ),
        ({"folds": [0, 1]}, "folds has 2 entries"),
        ({"folds": [0, None, 1, 1]}, "folds[1] is nan"),
        ({"folds": pd.Categorical(list("aacc"), list("abc"))}, "folds: fold 'b' is empty"),
        ({"pvalues": [0.1, 0.2, np.nan, 0.3], "folds": [1, 2, 7, 1]}, "folds: fold 7 is empty"),
        ({"folds": ["chr1"] * 4}, "every test is in fold 'chr1'"),
        ({"folds": 1}, "folds is 1"),
        ({"bins": 0}, "bins is 0"),
        ({"bins": [1, 3, 2]}, "bins[2] is 2"),
        ({"alpha": 1}, "alpha is 1"),
        ({"alpha": np.nan}, "alpha is nan"),
        ({"procedure": "BY"}, "Did you mean 'by'?"),
        ({"learner": "grenader"}, "Did you mean 'grenander'?"),
        ({"tv": -1}, "tv is -1"),
        ({"tv": 3, "learner": "gbh"}, "only learner='grenander' uses it"),
        ({"floor": 2}, "floor is 2"),
        ({"tau": 1}, "tau is 1"),
        ({"seed": -1}, "seed is -1"),
        ({"k": 2}, "only procedure='bonferroni' uses it"),
        ({"null_proportion": 0.9}, "null_proportion is 0.9"),
        ({"null_proportion": True, "procedure": "by"}, "no guarantee with procedure='by'"),
        ({"learner": lambda *_: [1], "folds": TWO_FOLDS}, "shape (1,) for a fold of 2 tests"),
        ({"learner": lambda *_: [1, -2], "folds": TWO_FOLDS}, "returned -2.0 at position 1"),
    ],
)
def test_the_error_names_the_argument_and_its_first_bad_entry(change, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        ihw(**GOOD | change)
