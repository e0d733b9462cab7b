"""Matrix products over lanes. Unlike BLAS, they give a lane the same sum in a batch of any size.

Each entry is one chain of multiply-adds, in the order of the inner index. A tile of entries stays
in registers for the whole chain, which numba's own vectorizer does not manage. The matrices must be
C-ordered doubles, and their shapes are not checked.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from simstudy.core.arrays import Floats
from simstudy.core.jit import helper

Size = tuple[int, int]  # of one side of a tile: its parts, and the entries in each

# The largest tile has twelve sums, which leaves four of AVX2's registers for their factors.
_TILE_ROWS = ((4, 1), (2, 1), (1, 1))
_TILE_LANES = ((3, 4), (1, 4), (1, 1))
_index = cgutils.intp_t


class _Matrix:
    """Writes the code that reads and writes a C-ordered array, `width` entries at a time."""

    def __init__(self, builder: Any, array: Any) -> None:
        self._builder, self._data = builder, array.data
        self.rows, self.columns = cgutils.unpack_tuple(builder, array.shape)

    def _at(self, row: Any, column: Any, width: int) -> Any:
        b = self._builder
        entry = b.gep(self._data, [b.add(b.mul(row, self.columns), column)])
        return b.bitcast(entry, ir.VectorType(ir.DoubleType(), width).as_pointer())

    def load(self, row: Any, column: Any, width: int) -> Any:
        return self._builder.load(self._at(row, column, width), align=8)

    def spread(self, row: Any, column: Any, width: int) -> Any:
        one, first = self.load(row, column, 1), ir.VectorType(cgutils.int32_t, width)(None)
        return self._builder.shuffle_vector(one, one, first)

    def store(self, row: Any, column: Any, value: Any) -> None:
        self._builder.store(value, self._at(row, column, value.type.count), align=8)


def _pieces(builder: Any, length: Any, sizes: Sequence[Size]) -> Iterator[tuple[list[Any], int]]:
    """Write a loop for each size in turn, which covers what those before it left of `length`.

    What the caller writes meanwhile is that loop's body. An item is the parts' starts and width.
    """
    start = _index(0)
    for parts, width in sizes:
        step = _index(parts * width)
        stop = builder.sub(length, builder.urem(builder.sub(length, start), step))
        with cgutils.for_range_slice(builder, start, stop, step) as (first, _):
            yield [builder.add(first, _index(part * width)) for part in range(parts)], width
        start = stop


def _write_product(builder: Any, A: _Matrix, B: _Matrix, out: _Matrix, start: Any = None) -> None:
    for lanes, width in _pieces(builder, out.columns, _TILE_LANES):
        vector = ir.VectorType(ir.DoubleType(), width)
        multiply_add = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector, [vector] * 3), f"llvm.fmuladd.v{width}f64"
        )
        for rows, _ in _pieces(builder, out.rows, _TILE_ROWS):
            sums = [
                cgutils.alloca_once_value(
                    builder, start.load(*at, width) if start else vector(None)
                )
                for at in product(rows, lanes)
            ]
            with cgutils.for_range(builder, A.columns) as inner:
                right = [B.load(inner.index, lane, width) for lane in lanes]
                left = [A.spread(row, inner.index, width) for row in rows]
                for total, factors in zip(sums, product(left, right), strict=True):
                    builder.store(
                        builder.call(multiply_add, [*factors, builder.load(total)]), total
                    )
            for total, at in zip(sums, product(rows, lanes), strict=True):
                out.store(*at, builder.load(total))


@intrinsic  # type: ignore[untyped-decorator]
def _product(typing: Any, matrices: Any) -> Any:
    if not all(m.ndim == 2 and m.layout == "C" and m.dtype == types.float64 for m in matrices):
        return None

    def write(context: Any, builder: Any, signature: Any, values: Any) -> None:
        # Unrolled, or copied into each caller, it would only take longer to compile.
        for attribute in "optsize", "noinline":
            builder.function.attributes.add(attribute)
        arrays = zip(matrices, cgutils.unpack_tuple(builder, values[0]), strict=True)
        opened = (context.make_array(kind)(context, builder, value) for kind, value in arrays)
        _write_product(builder, *(_Matrix(builder, array) for array in opened))

    return types.none(matrices), write


@helper
def multiply(A: Floats, B: Floats, out: Floats) -> None:
    """out = A·B"""
    _product((A, B, out))


@helper
def multiply_add(A: Floats, B: Floats, start: Floats, out: Floats) -> None:
    """out = start + A·B, where `start` may be `out`."""
    _product((A, B, out, start))
