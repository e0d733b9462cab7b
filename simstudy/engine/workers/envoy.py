"""How a Dask worker is asked to do anything: by a program that first checks its environment."""

import sys
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import simstudy
from simstudy.engine.workers import remote
from simstudy.errors import SimstudyError

# It is sent as text, with plain arguments. So it runs on any Python, with or without simstudy,
# and the scheduler has nothing to import.
_PROGRAM = """
import importlib, sys

def environment():
    yield "Python", "%d.%d" % sys.version_info[:2]
    try:
        yield "simstudy", importlib.import_module("simstudy").__version__
        yield from importlib.import_module(module).environment(packages).items()
    except Exception as problem:
        yield "", "%s: %s" % (type(problem).__name__, problem)

def main():
    passed = vars(sys).setdefault("simstudy_passed", set())
    if name not in passed:
        for part, theirs in environment():
            if theirs != wanted.get(part):
                return [part, theirs, wanted.get(part)]
        passed.add(name)
    return verb and getattr(importlib.import_module(module), verb)(*arguments)

answer = main()
if verb == "run":
    answer = importlib.import_module("distributed").get_worker().address, answer
"""
_RUN_PROGRAM = "(lambda scope: exec(program, scope) or scope['answer'])(dict(given))"


class Envoy:
    """A worker is checked once for each `name`."""

    def __init__(self, name: str, packages: Iterable[str]) -> None:
        names = sorted(packages)
        wanted = {
            "Python": f"{sys.version_info.major}.{sys.version_info.minor}",
            "simstudy": simstudy.__version__,
            **remote.environment(names),
        }
        self._given = {"name": name, "packages": names, "wanted": wanted, "module": remote.__name__}

    def to(self, verb: str, *arguments: str | bytes) -> Callable[[], Any]:
        """A call of that function in `remote`; with no verb, only the check."""
        given = self._given | {"verb": verb, "arguments": arguments}
        return partial(eval, _RUN_PROGRAM, {"program": _PROGRAM, "given": given})


def require_same(worker: str, answer: Any) -> None:
    """Raise if an answer tells of a difference."""
    if not isinstance(answer, tuple | list):
        return
    part, theirs, ours = answer
    if not part:
        raise SimstudyError(f"the Dask worker {worker} cannot run simstudy: {theirs}")
    there, here = (text.partition(" (")[0] for text in (theirs, ours))
    if there == here:  # only the digests of their files tell them apart
        there, here = theirs, ours
    raise SimstudyError(
        f"the Dask worker {worker} has another version of {part}: {there} there and {here} "
        "here; install the same on every worker"
    )
