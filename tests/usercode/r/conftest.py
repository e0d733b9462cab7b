import shutil
from pathlib import Path

import pytest

from simstudy.usercode.r import session
from simstudy.usercode.r.code import from_reference
from tests.small import write


@pytest.fixture(scope="module", autouse=True)
def _r_is_installed():
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    yield
    session.close()


@pytest.fixture
def r_code(workdir, monkeypatch):
    """The Code of `f` in this text. A module's tests share one R, which takes a while to start."""
    monkeypatch.setattr(session, "_surroundings", lambda: None)
    return lambda text, file="mine.R", name="f": from_reference(f"{write(file, text)}:{name}")


@pytest.fixture
def r_function(r_code):
    return lambda *words, **more: r_code(*words, **more).load()


@pytest.fixture
def r_package(r_function):
    def need(name):
        if not r_function("f <- function(x) nzchar(system.file(package = x))", "has.R")(name):
            pytest.skip(f"R's {name} is not installed")
        Path("has.R").unlink()

    return need
