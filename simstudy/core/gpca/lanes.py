"""Teach numba a number that is several at once, so that one pass scores several candidates.

A `Lanes` is an LLVM vector of eight doubles with AVX-512, and of four elsewhere: one register of
AVX2, or two of SSE2 or NEON. Arithmetic works lane by lane, with another `Lanes` or a float, and a
comparison gives a `Mask`. A `Row` points to values in memory, and `Rows` to equally spaced rows.
Like pointers, they know no length and own nothing.

The functions here work only inside kernels.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import lower_builtin, models, register_model, type_callable

# More lanes than one register holds would push the kernels' running sums out to memory.
_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
LANES = 8 if "+avx512f" in _FEATURES.split(",") else 4

Lanes: TypeAlias = Any
Mask: TypeAlias = Any
Row: TypeAlias = Any
Rows: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_FLAGS = ir.VectorType(ir.IntType(1), LANES)


class _VectorType(types.Type):  # type: ignore[misc]
    """The numba type of `Lanes` and `Mask`."""


class _RowsType(types.Type):  # type: ignore[misc]
    """The numba type of `Rows`, of `Lanes` or of floats."""

    def __init__(self, item: Any) -> None:
        self.row = types.CPointer(item)
        super().__init__(f"Rows({item})")


_lanes, _mask, _float, _int = _VectorType("Lanes"), _VectorType("Mask"), types.float64, types.int64
_lane_rows, _float_rows = _RowsType(_lanes), _RowsType(_float)


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR if kind == _lanes else _FLAGS)


@register_model(_RowsType)
class _RowsModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("start", kind.row), ("stride", _int)])


def _define(
    function: Any, result: Any, arguments: tuple[Any, ...], emit: Callable[..., Any]
) -> None:
    """Give `function` one signature, whose code `emit(builder, *values)` writes in place.

    This is much quicker to compile than `overload`, which builds a function for each signature.
    """

    def typer(a: Any, b: Any = None, c: Any = None) -> Any:
        given = tuple(types.unliteral(kind) for kind in (a, b, c) if kind is not None)
        return result(*arguments) if given == arguments else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        # Loops over lanes are vectorized already. Unrolling them only makes the compile longer.
        builder.function.attributes.add("optsize")
        return emit(builder, *values)

    type_callable(function)(lambda context: typer)
    lower_builtin(function, *arguments)(lower)


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), value, cgutils.int32_t(0))
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, LANES)(None))


def _define_binary(function: Any, result: Any, instruction: str, *leading: str) -> None:
    def emit(builder: Any, *values: Any) -> Any:
        operands = (_spread(builder, value) for value in values)
        return getattr(builder, instruction)(*leading, *operands, flags=["contract"])

    for arguments in (_lanes, _lanes), (_lanes, _float), (_float, _lanes):
        _define(function, result, arguments, emit)


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
        return builder.call(function, [value])

    return emit


def _where(builder: Any, mask: Any, *values: Any) -> Any:
    return builder.select(mask, *(_spread(builder, value) for value in values))


def _any_of(builder: Any, mask: Any) -> Any:
    return cgutils.is_not_null(builder, builder.bitcast(mask, ir.IntType(LANES)))


def _row(builder: Any, rows: Any, index: Any) -> Any:
    start, stride = cgutils.unpack_tuple(builder, rows)
    return builder.gep(start, [builder.mul(stride, index)])


def _skip_rows(builder: Any, rows: Any, count: Any) -> Any:
    return builder.insert_value(rows, _row(builder, rows, count), 0)


def _lane_rows_at(builder: Any, address: Any, stride: Any) -> Any:
    size = 8 * LANES
    aligned = builder.and_(builder.add(address, address.type(size - 1)), address.type(-size))
    start = builder.inttoptr(aligned, _VECTOR.as_pointer())
    return cgutils.make_anonymous_struct(builder, [start, stride])


def _float_rows_at(builder: Any, address: Any, stride: Any) -> Any:
    start = builder.inttoptr(address, ir.DoubleType().as_pointer())
    return cgutils.make_anonymous_struct(builder, [start, stride])


def _by_lane(builder: Any, row: Any) -> Any:
    return _float_rows_at(builder, builder.ptrtoint(row, ir.IntType(64)), ir.IntType(64)(LANES))


def spread(value: float) -> Lanes:
    """`value` in every lane."""


def with_lane(values: Lanes, lane: int, value: float) -> Lanes:
    """`values` with one lane replaced."""


def sqrt(value: Lanes) -> Lanes:
    """The square root of each lane."""


def where(mask: Mask, chosen: Lanes, otherwise: Lanes) -> Lanes:
    """Choose lane by lane. Either value may be a float."""


def any_of(mask: Mask) -> Any:
    """Whether any lane is set."""


def lane_rows(address: int, stride: int) -> Rows:
    """Rows of `Lanes` from the next aligned address, so the memory needs one `Lanes` to spare."""


def float_rows(address: int, stride: int) -> Rows:
    """Rows of floats."""


def by_lane(row: Row) -> Rows:
    """A row of `Lanes` as floats: `by_lane(row)[i][lane]`."""


def skip(values: Row | Rows, count: int) -> Any:
    """`values[count:]`."""


for _name in "add", "sub", "mul":
    _define_binary(getattr(operator, _name), _lanes, f"f{_name}")
    _define_binary(getattr(operator, f"i{_name}"), _lanes, f"f{_name}")
_define_binary(operator.truediv, _lanes, "fdiv")
_define_binary(operator.lt, _mask, "fcmp_ordered", "<")
_define_binary(operator.gt, _mask, "fcmp_ordered", ">")
_define(operator.neg, _lanes, (_lanes,), ir.IRBuilder.fneg)
_define(operator.and_, _mask, (_mask, _mask), ir.IRBuilder.and_)
_define(operator.or_, _mask, (_mask, _mask), ir.IRBuilder.or_)
_define(operator.invert, _mask, (_mask,), lambda builder, mask: builder.xor(mask, _FLAGS(1)))
_define(operator.getitem, _float, (_lanes, _int), ir.IRBuilder.extract_element)
_define(operator.getitem, types.boolean, (_mask, _int), ir.IRBuilder.extract_element)
_define(with_lane, _lanes, (_lanes, _int, _float), lambda b, v, i, x: b.insert_element(v, x, i))
_define(abs, _lanes, (_lanes,), _llvm("fabs"))
_define(sqrt, _lanes, (_lanes,), _llvm("sqrt"))
_define(spread, _lanes, (_float,), _spread)
_define(any_of, types.boolean, (_mask,), _any_of)
for _pair in (_lanes, _lanes), (_lanes, _float), (_float, _lanes), (_float, _float):
    _define(where, _lanes, (_mask, *_pair), _where)
for _rows in _lane_rows, _float_rows:
    _define(operator.getitem, _rows.row, (_rows, _int), _row)
_define(skip, _lane_rows, (_lane_rows, _int), _skip_rows)
_define(skip, _lane_rows.row, (_lane_rows.row, _int), lambda builder, row, i: builder.gep(row, [i]))
_define(lane_rows, _lane_rows, (types.uintp, _int), _lane_rows_at)
_define(float_rows, _float_rows, (types.uintp, _int), _float_rows_at)
_define(by_lane, _float_rows, (_lane_rows.row,), _by_lane)
