import os

# Tests run side by side, so each keeps to one core.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

import pytest  # noqa: E402

pytest.register_assert_rewrite("tests.studies")

from tests.studies import make_study, run  # noqa: E402


@pytest.fixture
def study():
    return make_study()


@pytest.fixture(scope="session")
def clean(tmp_path_factory):
    """The result of `study` from tidy files."""
    return run(make_study().write(tmp_path_factory.mktemp("clean")))
