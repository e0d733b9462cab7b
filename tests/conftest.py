import os
import shlex
import signal
from pathlib import Path
from types import SimpleNamespace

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

# A background job starts with Ctrl-C ignored, and the runs that tests stop would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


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


@pytest.fixture
def workdir(tmp_path, monkeypatch):
    """An empty current folder. Figures are left undrawn, as they take most of a small run."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        "simstudy.report.painter.paint", lambda *_: {"figure.pdf": b"", "figure.png": b""}
    )
    return tmp_path


@pytest.fixture
def in_process(monkeypatch):
    """Start no worker at jobs=1, for tests that are not about workers: each takes seconds."""
    monkeypatch.setattr("simstudy.engine.workers.pools._is_isolated", lambda job: False)


@pytest.fixture
def cli(workdir, capsys):
    """Run a command line in this process."""
    from simstudy.cli import main

    def call(line):
        capsys.readouterr()
        status = main(shlex.split(line))
        return SimpleNamespace(status=status, **capsys.readouterr()._asdict())

    return call
