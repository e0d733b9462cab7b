"""A sampler draws the replicates of one cell of a design."""

from simstudy.errors import ImpossibleCell, InputError
from simstudy.study.draws import Draws
from simstudy.study.streams import Address

MAX_MATRIX_ENTRIES = 25_000_000
MAX_COLUMNS = 5_000
_BATCH_ENTRIES = 100_000


class Sampler:
    """A design as a dataclass of its parameters, which checks them when it is made."""

    @property
    def block(self) -> int:
        """Replicates that are drawn together, from one random stream."""
        return 1

    @property
    def batch(self) -> int:
        """The most replicates to hold at once."""
        return self.block

    @property
    def unit(self) -> int:
        """Consecutive replicates that share part of their draw, and so count as one in errors."""
        return 1

    @property
    def published_from_one_unit(self) -> bool:
        """Whether a published figure carries the variation between units too."""
        return False

    @property
    def remark(self) -> str:
        """Something about this cell that the user may not expect."""
        return ""

    def first_batch(self, replicates: range) -> range:
        """As many of these as `draw` takes at once: whole blocks, or a part of one."""
        batch, into_block = replicates[: self.batch], replicates.start % self.block
        if into_block or len(batch) < self.block:
            return batch[: self.block - into_block]
        return batch[: len(batch) // self.block * self.block]

    def draw(self, address: Address, replicates: range) -> Draws:
        raise NotImplementedError


def require(holds: bool, rule: str) -> None:
    if not holds:
        raise ImpossibleCell(f"the design needs {rule}")


def check_size(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS or rows * columns > MAX_MATRIX_ENTRIES:
        raise InputError(
            f"a data matrix of {rows:,} × {columns:,} is past the limit of {MAX_COLUMNS:,} "
            f"columns and {MAX_MATRIX_ENTRIES:,} entries"
        )


def batch_for(entries: int) -> int:
    """How many replicates of this size stay within a processor's cache."""
    return max(1, _BATCH_ENTRIES // entries)
