"""Table 8's draws and kernels in a bare joblib loop: no store, no checks, no tests, no reports.

Run as `python table8_loop.py REPLICATES JOBS`. It saves each cell's mean errors in bare.npy.
"""

import sys

import numpy as np
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from simstudy.core import gpca
from simstudy.core.arrays import Floats
from simstudy.study.streams import Address, Stream

N, P, USEFUL = 60, 20, (5, 10, 15, 18)
_BATCH = 250


def _errors(m: int, replicates: range) -> Floats:
    changed = {"n": N, "p": P, "m": m}
    address, beta = Address.of(0, "linear", changed), (np.arange(P) < m).astype(float)
    errors = np.empty((len(replicates), 3))
    with threadpool_limits(1):
        for row, replicate in zip(errors, replicates, strict=True):
            rng = address.generator(Stream.DATA, replicate)
            X = rng.standard_normal((N + 1, P))
            y = X @ beta + rng.standard_normal(N + 1)
            for column, search in enumerate((gpca.pcr, gpca.mpcr, gpca.gpcr_h)):
                row[column] = (y[N] - X[N] @ search(X[:N], y[:N], intercept=False).coef) ** 2
    return errors


def main(replicates: int, jobs: int) -> None:
    batches = [range(replicates)[start : start + _BATCH] for start in range(0, replicates, _BATCH)]
    errors = Parallel(jobs)(delayed(_errors)(m, batch) for m in USEFUL for batch in batches)
    np.save("bare.npy", np.concatenate(errors).reshape(len(USEFUL), replicates, 3).mean(axis=1))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
