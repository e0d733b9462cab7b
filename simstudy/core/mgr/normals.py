"""NumPy's standard normals, bit for bit, with the generator's state in registers.

Through a `Generator`, every normal costs a call by pointer and a branch on its random sign.
This is O'Neill's PCG64 (XSL-RR) under Marsaglia and Tsang's ziggurat, with NumPy's tables.
"""

import math
from collections.abc import Iterable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numba.np.random import _constants as ziggurat
from numpy.typing import NDArray

from simstudy.core.arrays import Floats
from simstudy.core.jit import helper

Words = NDArray[np.uint64]
State = tuple[Any, Any, Any, Any]  # the high and low words of PCG64's state, then of its increment

_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645
_SIGNED_WIDTHS = np.concatenate([ziggurat.wi_double, -ziggurat.wi_double])
_INSIDE, _HEIGHTS = ziggurat.ki_double.astype(np.int64), ziggurat.fi_double
_TAIL, _INVERSE_TAIL = ziggurat.ziggurat_nor_r, ziggurat.ziggurat_nor_inv_r


def states_of(generators: Iterable[np.random.Generator]) -> Words:
    """A `State` in each row. Drawing from one does not advance its generator."""
    words: list[int] = []
    for generator in generators:
        if type(generator.bit_generator) is not np.random.PCG64:
            raise TypeError(f"the ridge design draws from PCG64, not {generator}")
        state = generator.bit_generator.state["state"]
        words += *divmod(state["state"], 2**64), *divmod(state["inc"], 2**64)
    return np.array(words, np.uint64).reshape(-1, 4)


@intrinsic  # type: ignore[untyped-decorator]
def _next(typing: Any, state: Any) -> Any:
    """The next state, and its 64 random bits as a signed integer. numba has no 128-bit type."""

    def write(context: Any, b: Any, signature: Any, values: Any) -> Any:
        word, wide = ir.IntType(64), ir.IntType(128)
        words = cgutils.unpack_tuple(b, values[0])
        now, increment = (
            b.or_(b.shl(b.zext(high, wide), wide(64)), b.zext(low, wide))
            for high, low in (words[:2], words[2:])
        )
        then = b.add(b.mul(now, wide(_MULTIPLIER)), increment)
        high, low = b.trunc(b.lshr(then, wide(64)), word), b.trunc(then, word)
        kind = ir.FunctionType(word, [word] * 3)
        rotate = cgutils.get_or_insert_function(b.module, kind, "llvm.fshr.i64")
        folded = b.xor(high, low)
        bits = b.call(rotate, [folded, folded, b.lshr(high, word(58))])
        moved = context.make_tuple(b, state, [high, low, *words[2:]])
        return context.make_tuple(b, signature.return_type, [moved, bits])

    return numba.types.Tuple([state, numba.int64])(state), write


@helper
def _uniform(state: State) -> tuple[State, float]:
    state, bits = _next(state)
    return state, ((bits >> 11) & (2**53 - 1)) * 2.0**-53


@numba.njit(fastmath=False, no_cpython_wrapper=True)  # type: ignore[untyped-decorator]
def _at_the_edge(state: State, bits: int, x: float) -> tuple[State, float]:
    """The normal, or NaN if x is rejected. A fused multiply-add would not round as NumPy does."""
    layer = bits & 0xFF
    if layer > 0:
        state, u = _uniform(state)
        height = (_HEIGHTS[layer - 1] - _HEIGHTS[layer]) * u + _HEIGHTS[layer]
        return state, x if height < math.exp(-0.5 * x * x) else math.nan
    while True:
        state, u = _uniform(state)
        state, v = _uniform(state)
        beyond = -_INVERSE_TAIL * math.log1p(-u)
        if -2 * math.log1p(-v) > beyond * beyond:
            return state, -(_TAIL + beyond) if (bits >> 17) & 1 else _TAIL + beyond


@helper
def fill_normals(words: Words, skip: int, out: Floats) -> None:
    """Fill `out` (entries, sets) a set at a time, after passing over `skip` sets."""
    state = words[0], words[1], words[2], words[3]
    entries, sets = out.shape
    for drawn in range(-skip, sets):
        lane, entry = np.uint64(max(drawn, 0)), 0
        while entry < entries:
            state, bits = _next(state)
            size = (bits >> 9) & (2**52 - 1)
            x = size * _SIGNED_WIDTHS[bits & 0x1FF]
            if size >= _INSIDE[bits & 0xFF]:
                state, x = _at_the_edge(state, bits, x)
                if math.isnan(x):
                    continue
            out[np.uint64(entry), lane] = x
            entry += 1
