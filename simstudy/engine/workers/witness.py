"""A fit can fail on a worker for want of something that no one saw it read: a program, a shared
library, R itself. So each kind of failure on a cluster is tried once on this machine.
"""

import re
from collections.abc import Iterator

from simstudy.engine.results import ERROR, TIME_LIMIT, Results
from simstudy.engine.tasks import Reply, Task
from simstudy.engine.workers.process import Setup, Worker

# These may differ between machines that lack nothing: in their memory, or in their last bit.
_OF_THE_MACHINE = ("MemoryError", "RMemoryError", "LinAlgError", "FloatingPointError")
_TELLING_LETTERS = 60


class Witness:
    def __init__(self, setup: Setup) -> None:
        self._worker = Worker(setup)  # its process starts with the first failure
        self._confirmed: set[tuple[int, str, str]] = set()

    def disputed(self, task: Task, reply: Reply) -> str:
        """The message of a failure that does not happen here, if there is one."""
        for method, results in zip(task.methods, reply.results, strict=True):
            for name, replicate, message in _failures(results):
                kind = method, name, re.sub(r"\d+", "", message)[:_TELLING_LETTERS]
                is_stored = task.kept and replicate in task.kept.text(name)
                if is_stored or kind in self._confirmed:
                    continue
                alone = Task(task.cell, range(replicate, replicate + 1), (method,))
                (here,) = self._worker.run(alone).results
                if not (here.text(name) or here.text(ERROR)):
                    return message
                self._confirmed.add(kind)
        return ""

    def close(self) -> None:
        self._worker.close()


def _failures(results: Results) -> Iterator[tuple[str, int, str]]:
    """Of the method and of its metrics."""
    overdue = results.text(TIME_LIMIT)
    for name in (name for name in results.texts if name.partition("/")[0] == ERROR):
        for replicate, message in results.text(name).items():
            if replicate not in overdue and not message.startswith(_OF_THE_MACHINE):
                yield name, replicate, message
