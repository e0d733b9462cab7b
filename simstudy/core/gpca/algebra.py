"""Vector and matrix operations on rows of lanes."""

from simstudy.core.gpca.lanes import Lanes, Row, Rows, spread
from simstudy.core.gpca.routine import inlined, routine


@inlined
def dot(a: Row, b: Row, length: int) -> Lanes:
    """a·b, in four running sums so that no addition waits for the one before."""
    s0 = s1 = s2 = s3 = spread(0.0)
    whole = length & ~3
    for i in range(0, whole, 4):
        s0 += a[i] * b[i]
        s1 += a[i + 1] * b[i + 1]
        s2 += a[i + 2] * b[i + 2]
        s3 += a[i + 3] * b[i + 3]
    for i in range(whole, length):
        s0 += a[i] * b[i]
    return (s0 + s1) + (s2 + s3)


@inlined
def subtract(row: Row, factor: Lanes, other: Row, length: int) -> None:
    """row −= factor · other."""
    for i in range(length):
        row[i] -= factor * other[i]


@inlined
def scale(row: Row, factor: Lanes, length: int) -> None:
    for i in range(length):
        row[i] *= factor


@inlined
def copy(source: Row, target: Row, length: int) -> None:
    for i in range(length):
        target[i] = source[i]


@inlined
def copy_rows(source: Rows, target: Rows, count: int, length: int) -> None:
    for k in range(count):
        copy(source[k], target[k], length)


@routine
def multiply(A: Rows, B: Rows, out: Rows, count: int, inner: int, length: int) -> None:
    """out = AB, where A is (count, inner) and B is (inner, length).

    Tiles of 2 × 4 sums stay in registers. A tile at the edge repeats its last column.
    """
    for i0 in range(0, length, 4):
        i1, i2, i3 = min(i0 + 1, length - 1), min(i0 + 2, length - 1), min(i0 + 3, length - 1)
        if count & 1:
            u0 = u1 = u2 = u3 = spread(0.0)
            for k in range(inner):
                u, b = A[0][k], B[k]
                u0, u1, u2, u3 = u0 + u * b[i0], u1 + u * b[i1], u2 + u * b[i2], u3 + u * b[i3]
            out[0][i0], out[0][i1], out[0][i2], out[0][i3] = u0, u1, u2, u3
        for upper in range(count & 1, count, 2):
            lower = upper + 1
            u0 = u1 = u2 = u3 = v0 = v1 = v2 = v3 = spread(0.0)
            for k in range(inner):
                u, v, b = A[upper][k], A[lower][k], B[k]
                u0, u1, u2, u3 = u0 + u * b[i0], u1 + u * b[i1], u2 + u * b[i2], u3 + u * b[i3]
                v0, v1, v2, v3 = v0 + v * b[i0], v1 + v * b[i1], v2 + v * b[i2], v3 + v * b[i3]
            out[upper][i0], out[upper][i1], out[upper][i2], out[upper][i3] = u0, u1, u2, u3
            out[lower][i0], out[lower][i1], out[lower][i2], out[lower][i3] = v0, v1, v2, v3
