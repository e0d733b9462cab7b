"""A few numbers in shared memory that say which call a worker is in.

Its parent reads them to time a call, and to name the one that killed the worker.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from simstudy.engine.tasks import Post, Stage

# The first slot is the guard's, for the worker's exit code.
EXIT, REPLICATE, _SIZE, _STAGE, _METHOD, _QUANTITY, _TURN, _PAUSES = range(8)
BYTES = 64


class Position(NamedTuple):
    post: Post
    replicate: int
    size: int  # how many replicates the call takes at once
    turn: int  # tells a call from an earlier one on the same replicate


class Beacon:
    def __init__(self, memory: Any = None) -> None:
        self.slots = memoryview(bytearray(BYTES) if memory is None else memory).cast("q")

    def enter(self, post: Post, replicate: int, size: int) -> None:
        slots = self.slots
        slots[REPLICATE], slots[_SIZE] = replicate, size
        slots[_STAGE], slots[_METHOD], slots[_QUANTITY] = post
        slots[_TURN] += 1

    def leave(self) -> None:
        self.slots[_STAGE] = Stage.IDLE

    def pause(self, change: int) -> None:
        self.slots[_PAUSES] += change

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause(1)
        try:
            yield
        finally:
            self.pause(-1)

    @property
    def is_paused(self) -> bool:
        return self.slots[_PAUSES] > 0

    def position(self) -> Position:
        _, replicate, size, stage, method, quantity, turn, _ = self.slots.tolist()
        return Position(Post(Stage(stage), method, quantity), replicate, size, turn)
