"""Keep the workers busy with the missing work of a few cells at a time."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field, replace
from typing import Protocol

from simstudy.engine.held import Held
from simstudy.engine.reuse import Source
from simstudy.engine.tasks import Reply, Task
from simstudy.engine.workers.pools import Pool

_FITS_IN_MEMORY = 2_000_000  # no further cell is begun while this many are held
_MOST_KEPT = 20_000  # stored fits to send with one task


@dataclass(frozen=True)
class Piece:
    """A task, and where its fits are stored if they only need measuring."""

    task: Task
    source: Source | None = None

    def of(self, replicates: range) -> "Piece":
        kept = self.task.kept and self.task.kept.part(replicates)
        return Piece(replace(self.task, replicates=replicates, kept=kept), self.source)


@dataclass
class OpenCell:
    held: Held
    waiting: deque[Piece] = field(default_factory=deque)
    running: int = 0
    finished: bool = False


class Work(Protocol):
    """What a run does at each turn of the schedule."""

    @property
    def pool(self) -> Pool: ...
    def with_kept(self, piece: Piece) -> Piece: ...
    def receive(self, cell: OpenCell, piece: Piece, reply: Reply) -> None: ...


def complete(
    work: Work, cells: Iterable[OpenCell], next_step: Callable[[OpenCell], OpenCell | None]
) -> Iterator[Held]:
    """Each cell in order. When one has no work left, `next_step` may give it more."""
    unopened, opened = iter(cells), deque[OpenCell]()
    running: dict[Future[Reply], tuple[OpenCell, Piece]] = {}
    is_last = False
    while opened or not is_last:
        waiting = sum(len(cell.waiting) for cell in opened)
        depth = work.pool.depth() if running or waiting else 1
        ahead = depth * work.pool.together() if running or waiting else 1
        if not is_last and len(running) + waiting < ahead and _has_room(opened, ahead):
            if (new := next(unopened, None)) is None:
                is_last = True
            else:
                opened.append(new)
        elif waiting and len(running) < ahead:
            cell = next(cell for cell in opened if cell.waiting)
            piece = _next_piece(work, cell, spare=depth - len(running) - waiting)
            running[work.pool.submit(piece.task)] = (cell, piece)
        elif running:
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                _finish(work, *running.pop(future), future.result())
        for position, cell in enumerate(list(opened)):
            while not (cell.finished or cell.waiting or cell.running):
                if more := next_step(cell):
                    opened[position] = cell = more
                else:
                    cell.finished = True
        while opened and opened[0].finished:
            yield opened.popleft().held


def _has_room(opened: deque[OpenCell], ahead: int) -> bool:
    return len(opened) <= ahead and sum(c.held.present.size for c in opened) < _FITS_IN_MEMORY


def _next_piece(work: Work, cell: OpenCell, spare: int) -> Piece:
    """The cell's first waiting piece, cut so that `spare` more workers can share its replicates."""
    piece = work.with_kept(cell.waiting.popleft())
    replicates = piece.task.replicates
    share = math.ceil(len(replicates) / (max(spare, 0) + 1))
    share = min(share, _MOST_KEPT) if piece.source else share
    cell.running += 1
    if share == len(replicates):
        return piece
    cell.waiting.appendleft(piece.of(replicates[share:]))
    return piece.of(replicates[:share])


def _finish(work: Work, cell: OpenCell, piece: Piece, reply: Reply) -> None:
    work.receive(cell, piece, reply)
    if rest := range(reply.replicates.stop, piece.task.replicates.stop):
        cell.waiting.appendleft(piece.of(rest))
    cell.running -= 1
