import os

import pytest
from hypothesis import HealthCheck, Phase, settings

# Two test processes share two cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Hundreds of jobs start, and each would compile pakake afresh.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    phases=[Phase.explicit, Phase.generate],  # shrinking a whole study takes minutes
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_xdist_setupnodes():
    """ArviZ writes a file at its first import of the day, which fails if two workers do at once."""
    import arviz  # noqa: F401


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    from support.workflow import one_model_study

    return one_model_study(tmp_path_factory.mktemp("built"))


@pytest.fixture
def built(built_once, tmp_path):
    """A study folder of this test's own, with a finished report."""
    return built_once.copy(tmp_path / "my study")
