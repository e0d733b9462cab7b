"""Draw single replicates outside a run, to see that a design works and what it gives."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import NamedTuple

from simstudy.engine.fitting.beacon import Beacon
from simstudy.engine.fitting.calls import Scene
from simstudy.engine.fitting.runner import Runner
from simstudy.engine.tasks import DesignFailed, Job, Task
from simstudy.engine.workers.pools import as_in_a_worker, packed
from simstudy.engine.workers.process import Setup, Worker
from simstudy.study.design import Cell, Design
from simstudy.study.draws import Draw


class FirstDraw(NamedTuple):
    facts: tuple[str, ...] = ()
    impossible: str = ""
    error: str = ""


@contextmanager
def trial(design: Design, time_limit: float | None) -> Iterator[Callable[[Cell], FirstDraw]]:
    with _facts_of(Job(design.code, time_limit=time_limit)) as facts_of:
        yield partial(_first_draw, facts_of)


def one_draw(design: Design, cell: Cell, replicate: int) -> Draw:
    drawer = Runner(Job(design.code), Scene(Beacon())).drawer
    with as_in_a_worker():
        return drawer.draw(cell, range(replicate, replicate + 1))[0]


@contextmanager
def _facts_of(job: Job) -> Iterator[Callable[[Cell], tuple[str, ...]]]:
    """Only a worker can be ended when its time is up."""
    if job.time_limit:
        with closing(Worker(Setup(packed(job), job.time_limit))) as worker:
            yield lambda cell: worker.run(Task(cell, range(1), ())).facts
    else:
        drawer = Runner(job, Scene(Beacon())).drawer
        with as_in_a_worker():
            yield lambda cell: drawer.draw(cell, range(1)).facts


def _first_draw(facts_of: Callable[[Cell], tuple[str, ...]], cell: Cell) -> FirstDraw:
    try:
        return FirstDraw(facts_of(cell))
    except DesignFailed as failure:
        return FirstDraw(impossible=failure.rule, error="" if failure.rule else failure.message)
