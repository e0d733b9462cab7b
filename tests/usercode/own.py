"""A user's files, and their code as a worker has it."""

import importlib
import pickle
import subprocess
import sys
from pathlib import Path
from textwrap import dedent

from simstudy.usercode.loading import from_object, from_reference


def files(written=(), **modules):
    for name, text in {**dict(written), **{f"{n}.py": text for n, text in modules.items()}}.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(dedent(text))


def sent(*uses):
    codes = [from_reference(use) if isinstance(use, str) else from_object(use) for use in uses]
    codes = [pickle.loads(pickle.dumps(code)) for code in codes]
    return codes if len(codes) > 1 else codes[0]


def call(code, *arguments):
    function = code.load()
    with code.active():
        return function(*arguments)


def notebook(cells):
    scope = {"__name__": "__main__"}
    exec(dedent(cells), scope)
    return scope


def imported(name):
    """As the caller's own script would import it."""
    importlib.invalidate_caches()
    return importlib.import_module(name)


def python(script, *arguments, **options):
    words = [sys.executable, "-c", dedent(script), *arguments]
    done = subprocess.run(words, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()
