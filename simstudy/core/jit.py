"""The decorators that turn a function into a numba kernel."""

import inspect
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from simstudy.core.jit_cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])

# Not full fastmath, which assumes that no infinity or NaN occurs.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache the result on disk."""
    folder = cache_folder(Path(inspect.getfile(function)).parent)
    users_setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or "")
    try:
        compiled = numba.njit(function, cache=bool(folder), nogil=True, **_OPTIONS)
    finally:
        numba.config.CACHE_DIR = users_setting
    if cache := getattr(compiled, "_cache", None):
        cache.load_overload = partial(_load_unless_damaged, cache, cache.load_overload)
    return cast(Function, compiled)


def _load_unless_damaged(cache: Any, load: Callable[..., Any], *arguments: Any) -> Any:
    """numba does not sync its files, and fails on one that a crash has left short."""
    try:
        return load(*arguments)
    except Exception:
        cache.flush()
        return None


def helper(function: Function) -> Function:
    """Compile a function that only kernels call. It is cached as part of its callers."""
    return cast(Function, numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))
