"""Decorators for the kernels' helpers that keep the first compile short."""

from typing import Any

from numba import types

from simstudy.core.jit import Function, helper


def routine(function: Function) -> Function:
    """Like `helper`, but not compiled once more for each constant that it is called with."""
    compiled: Any = helper(function)
    typed_call = compiled.get_call_template
    compiled.get_call_template = lambda given, named: typed_call(
        tuple(map(types.unliteral, given)), named
    )
    result: Function = compiled
    return result


def inlined(function: Function) -> Function:
    """A `routine` so short that a call would cost as much as its work."""
    compiled = routine(function)
    compiled.targetoptions["forceinline"] = True  # type: ignore[attr-defined]
    return compiled
