"""Matrix products over lanes. Unlike BLAS, they give a lane the same sum in a batch of any size."""

from simstudy.core.arrays import Floats
from simstudy.core.jit import helper


@helper
def add_product(A: Floats, B: Floats, out: Floats) -> None:
    """out += A·B, four rows of B at a time so that `out` is read a quarter as often."""
    rows, inner = A.shape
    whole = inner - inner % 4
    for j in range(0, whole, 4):
        for i in range(rows):
            a, b, c, d = A[i, j], A[i, j + 1], A[i, j + 2], A[i, j + 3]
            target, w, x, y, z = out[i], B[j], B[j + 1], B[j + 2], B[j + 3]
            for lane in range(len(target)):
                target[lane] = target[lane] + a * w[lane] + b * x[lane] + c * y[lane] + d * z[lane]
    for j in range(whole, inner):
        for i in range(rows):
            a, target, w = A[i, j], out[i], B[j]
            if a:  # triangular factors are half zeros
                for lane in range(len(target)):
                    target[lane] += a * w[lane]
