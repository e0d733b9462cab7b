import sys

import pytest


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder on the path, whose modules are forgotten afterwards."""
    (study := tmp_path / "study").mkdir()
    monkeypatch.chdir(study)
    monkeypatch.syspath_prepend(study)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield study
    for name, module in list(sys.modules.items()):
        scope = getattr(module, "__dict__", {})
        if str(tmp_path) in f"{scope.get('__file__')} {scope.get('__path__')}":
            del sys.modules[name]
