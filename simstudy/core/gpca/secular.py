"""Update an eigendecomposition in O(t²) when a space gains or loses one direction.

Let M be diag(d) on the old space, with d falling. The new eigenvalues are the roots of

    f(λ) = slope · (λ − corner) + Σ z_i² / (d_i − λ),

which rises between its poles d_i, and an eigenvector has the entries z_i / (λ − d_i).

- slope = 1: M gains a row and column (corner, z), an arrowhead. There is one root between each two
  poles and one beyond each end, and the eigenvectors have the entry 1 for the new direction.
- slope = 0: the space is restricted to the complement of z. There are only the roots between poles.

A root is held as an offset from its nearest pole, so that d_i − λ keeps all its digits.
"""

from typing import NamedTuple

from simstudy.core.gpca.algebra import dot, scale
from simstudy.core.gpca.lanes import Lanes, Row, Rows, any_of, spread, sqrt, where
from simstudy.core.gpca.routine import inlined, routine

_EPSILON = 2.0**-52
_TINY = 1e-25  # stands in for a zero coupling or gap; the data are scaled so that trace(M) ≤ 1
_LAST_STEP = 1e-8  # convergence is quadratic, so a relative step this small leaves only rounding
_MOST_STEPS = 100


class Secular(NamedTuple):
    """The equation, and the state of each root: λ_k = origins[k] + offsets[k]."""

    poles: Row
    z: Row
    weights: Row  # z²
    origins: Row
    offsets: Row
    reach: Row  # 1 / (the pole on the root's other side − origin), or 0 if there is none
    low: Row  # the offset lies between low and high; they are equal once it is found
    high: Row


@routine
def solve(eq: Secular, m: int, slope: int, corner: Lanes, values: Row, vectors: Rows) -> None:
    """Fill `values` and the rows of `vectors` for the m poles and couplings in `eq`.

    An arrowhead gives m + 1 rows, whose first entry is for the new direction. A restriction gives
    m − 1 rows, then z of length 1 as the last.
    """
    count = m - 1 + 2 * slope
    _bracket(eq, m, slope, corner)
    _find_roots(eq, m, slope, corner)
    _recover_couplings(eq, m, slope)
    for k in range(m + slope):
        row = vectors[k]
        if k < count:
            origin, offset = eq.origins[k], eq.offsets[k]
            values[k], row[0] = origin + offset, spread(1.0)
            for i in range(m):
                row[slope + i] = eq.z[i] / (offset - (eq.poles[i] - origin))
        else:
            for i in range(m):
                row[i] = eq.z[i]
        scale(row, 1.0 / sqrt(dot(row, row, m + slope)), m + slope)


@routine
def _bracket(eq: Secular, m: int, slope: int, corner: Lanes) -> None:
    """Start each inner root midway between its poles, and each outer root at a bound for it.

    Equal poles and zero couplings are first moved by a rounding error. That replaces deflation,
    which would make the lanes take different branches.
    """
    total = spread(0.0)
    for i in range(m):
        eq.weights[i] = eq.z[i] * eq.z[i] + _TINY * _TINY
        total += eq.weights[i]
    for i in range(1, m):
        upper, k = eq.poles[i - 1], i - 1 + slope
        ceiling = upper - (4 * _EPSILON * abs(upper) + _TINY)
        eq.poles[i] = eq.origins[k] = where(eq.poles[i] < ceiling, eq.poles[i], ceiling)
        gap = upper - eq.poles[i]
        eq.low[k], eq.offsets[k], eq.high[k], eq.reach[k] = spread(0.0), 0.5 * gap, gap, 1.0 / gap
    if slope:
        eq.origins[0], eq.origins[m] = eq.poles[0], eq.poles[m - 1]
        above, below = 0.5 * (corner - eq.origins[0]), 0.5 * (eq.origins[m] - corner)
        eq.offsets[0], eq.offsets[m] = _outer_bound(above, total), -_outer_bound(below, total)
        eq.high[0], eq.low[m] = 2.0 * eq.offsets[0], 2.0 * eq.offsets[m]
        eq.low[0] = eq.high[m] = eq.reach[0] = eq.reach[m] = spread(0.0)


@inlined
def _outer_bound(half: Lanes, weight: Lanes) -> Lanes:
    """The positive root of x² − 2·half·x − weight: the offset if all poles were the outermost."""
    far = abs(half) + sqrt(half * half + weight)
    return where(half > 0.0, far, weight / far)


@routine
def _find_roots(eq: Secular, m: int, slope: int, corner: Lanes) -> None:
    """Step all roots in turn, so that the processor can overlap their divisions."""
    for step in range(_MOST_STEPS):
        busy = False
        for k in range(m - 1 + 2 * slope):
            origin, x, reach = eq.origins[k], eq.offsets[k], eq.reach[k]
            low, high, split = eq.low[k], eq.high[k], k + 1 - slope
            if not any_of(low < high):
                continue
            busy = True
            upper, upper_slope = _pole_sum(eq, origin, x, 0, split)
            lower, lower_slope = _pole_sum(eq, origin, x, split, m)
            f = float(slope) * (origin - corner + x) + upper + lower
            noise = 4 * _EPSILON * (float(slope) * (abs(origin - corner) + abs(x)) + upper - lower)
            if step == 0 and 0 < split < m:  # f at the midpoint tells which pole is nearer
                flip = f < 0.0
                eq.origins[k] = where(flip, eq.poles[split - 1], origin)
                eq.reach[k] = reach = where(flip, -reach, reach)
                x, low, high = where(flip, -x, x), where(flip, -high, low), where(flip, 0.0, high)
            near = where(x > 0.0, lower_slope, upper_slope)
            far = where(x > 0.0, upper_slope, lower_slope) + float(slope)
            guess = _middle_way(x, f, near, far, reach)
            unsettled = (low < high) & (abs(f) > noise)
            moving = unsettled & (abs(guess - x) > _LAST_STEP * abs(x))
            low, high = where(f < 0.0, x, low), where(f < 0.0, high, x)
            guess = where(~moving | (guess > low) & (guess < high), guess, 0.5 * (low + high))
            eq.offsets[k] = where(unsettled, guess, x)
            eq.low[k], eq.high[k] = where(moving, low, high), high
        if not busy:
            return


@inlined
def _pole_sum(eq: Secular, origin: Lanes, x: Lanes, start: int, stop: int) -> tuple[Lanes, Lanes]:
    """Σ z_i² / (d_i − λ) over some poles at λ = origin + x, and its derivative."""
    value = derivative = spread(0.0)
    if (stop - start) & 1:
        inverse = 1.0 / (eq.poles[start] - origin - x)
        value = eq.weights[start] * inverse
        derivative, start = value * inverse, start + 1
    for i in range(start, stop, 2):  # division is the slowest step, so two poles share one
        a, b = eq.poles[i] - origin - x, eq.poles[i + 1] - origin - x
        shared = 1.0 / (a * b)
        over_a, over_b = b * shared, a * shared
        term_a, term_b = eq.weights[i] * over_a, eq.weights[i + 1] * over_b
        value += term_a + term_b
        derivative += term_a * over_a + term_b * over_b
    return value, derivative


@inlined
def _middle_way(x: Lanes, f: Lanes, near: Lanes, far: Lanes, reach: Lanes) -> Lanes:
    """The root of a function with only the two neighbouring poles that matches f at x.

    `near` and `far` are the parts of f' from the origin's side and from the other side. This is
    the "middle way" of LAPACK's divide-and-conquer solver, as the quadratic a·x² − b·x + c.
    """
    rest, c, share = f + x * near, x * x * near, (1.0 - x * reach) * far
    a, b = rest * reach - share, rest + c * reach - x * share
    root = sqrt(abs(b * b - 4.0 * a * c))
    root = where(x > 0.0, root, -root)
    same_sign = b * x > 0.0
    return where(same_sign, 2.0 * c, b - root) / where(same_sign, b + root, 2.0 * a)


@routine
def _recover_couplings(eq: Secular, m: int, slope: int) -> None:
    """Replace z by the vector for which the computed roots are exact (Löwner's formula).

    The eigenvectors are then orthogonal to rounding, however close the roots are.
    """
    for i in range(m):
        pole, square = eq.poles[i], spread(1.0)
        if slope:
            square = (eq.origins[0] - pole + eq.offsets[0]) * (pole - eq.origins[m] - eq.offsets[m])
        for j in range(m - 1):
            distance = eq.origins[j + slope] - pole + eq.offsets[j + slope]
            square *= distance / (eq.poles[j + (j >= i)] - pole)
        eq.z[i] = where(eq.z[i] < 0.0, -1.0, 1.0) * sqrt(square)
