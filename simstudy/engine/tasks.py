"""What a worker is told, and what it answers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple, Self

from simstudy.engine.results import Results
from simstudy.errors import InputError
from simstudy.study.code import Code, Dependencies
from simstudy.study.design import Cell
from simstudy.study.experiment import Simulation
from simstudy.study.method import Method
from simstudy.study.metric import Quantity

SECONDS_TOGETHER = 0.05  # a worker that was sent several tasks begins no more of them after this


@dataclass(frozen=True)
class Job:
    """What all tasks of a run share. It is sent to each worker once."""

    design: Code
    methods: Sequence[Method] = ()
    quantities: Sequence[Quantity] = ()
    time_limit: float | None = None
    keep: int = 0

    @classmethod
    def of(cls, study: Simulation) -> Self:
        quantities = [quantity for quantity in study.quantities if not quantity.timed]
        return cls(
            study.design.code, study.methods, quantities, study.time_limit, study.settings.keep
        )

    @property
    def codes(self) -> list[Code]:
        parts: list[Method | Quantity] = [*self.methods, *self.quantities]
        return [self.design, *(code for part in parts for code in codes_of(part))]


def codes_of(part: Method | Quantity) -> list[Code]:
    return [part.code, *(value for value in part.options.values() if isinstance(value, Code))]


def loaded_options(part: Method | Quantity) -> dict[str, Any]:
    return {name: v.load() if isinstance(v, Code) else v for name, v in part.options.items()}


class Stage(IntEnum):
    IDLE = 0
    DRAW = 1
    FIT = 2
    MEASURE = 3


class Post(NamedTuple):
    """Which piece of code is called. The numbers are positions in the job."""

    stage: Stage
    method: int = 0
    quantity: int = 0


# Calls that ended an earlier worker, by replicate, and so are not to be made again.
Fatal = Mapping[Post, Mapping[int, BaseException]]


@dataclass(frozen=True)
class Task:
    cell: Cell
    replicates: range
    methods: tuple[int, ...]
    kept: Results | None = None  # stored fits of the one method, to measure without refitting
    twice: bool = False  # do it all again in the same process
    after: "tuple[Task, ...] | None" = None  # in code as it was loaded, and then used for these
    whole: bool = False  # however long it takes
    batch: int | None = None  # this many at once, in place of as many as time allows
    fatal: Fatal = field(default_factory=dict)


@dataclass
class Observed:
    design: Dependencies
    methods: list[Dependencies]
    quantities: list[Dependencies]


@dataclass
class Reply:
    """For each method of the task, its results on the first replicates: one at least."""

    replicates: range
    results: list[Results]
    observed: Observed
    facts: tuple[str, ...]  # the names that the draws have
    fitted: int  # how many fits were made
    seconds: float
    refit_because: str = ""  # why stored fits could not be measured
    again: "Reply | None" = None
    keeps_state: bool = False  # known only for a task with `after`


class DesignFailed(InputError):
    """`rule` is what the design said, if it raised ImpossibleCell."""

    def __init__(self, cell: Cell, replicate: int, message: str, rule: str) -> None:
        super().__init__(f"the design failed at {cell}, in replicate {replicate}: {message}")
        self.cell, self.replicate, self.message, self.rule = cell, replicate, message, rule

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.cell, self.replicate, self.message, self.rule), vars(self)
