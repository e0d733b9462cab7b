import time

import numpy as np
import psutil

from simstudy.study.code import Call

_rng = np.random.default_rng(0)
X, NEW = _rng.standard_normal((2, 20, 4))
Y = X @ [1, -2, 0.5, 3] + 1 + _rng.standard_normal(20)


def each(function, values, time_limit=None):
    """One batch, with a call and a seed for each value."""
    calls = [Call((value,), {}, bytes([index] * 32)) for index, value in enumerate(values)]
    return function.call_each(calls, time_limit)


def returned(function, values):
    outcomes = each(function, values)
    assert [outcome.error for outcome in outcomes] == [None] * len(values)
    return [outcome.returned for outcome in outcomes]


def have_ended(pids):
    def is_running(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    for _ in range(500):
        if not any(map(is_running, pids)):
            return True
        time.sleep(0.01)
    return False
