import pytest

from tests.engine.processes import STUDY, write_method
from tests.small import run


@pytest.fixture(scope="session")
def uninterrupted(tmp_path_factory):
    """The replicates of the slow study, from one worker."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("uninterrupted"))
        write_method()
        return run(**STUDY).replicates
