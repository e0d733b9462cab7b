import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def outside_data():
    """The path of a data set that the project may not ship; skips the test if it is absent."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("SIMSTUDY_TEST_DATA", default))

    def find(name):
        if not (folder / name).exists():
            pytest.skip(
                f"{name} cannot ship with the project; set SIMSTUDY_TEST_DATA to its folder"
            )
        return folder / name

    return find
