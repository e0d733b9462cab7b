"""Marks for code that takes many replicates in one call."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def batched(function: Function) -> Function:
    """Mark a design, method or metric whose arrays have a first axis for the replicates.

    It is written as for one replicate, but `rng` is a list with a generator for each. A number
    that it returns in place of an array holds for all of them.
    """
    function.simstudy_batching = "arrays"  # type: ignore[attr-defined]
    return function


def raw(function: Function) -> Function:
    """Mark a method from `Draws` to `Fits`, or a metric of both. Nothing is copied or checked."""
    function.simstudy_batching = "raw"  # type: ignore[attr-defined]
    return function


def _mark(function: object) -> object:
    return getattr(getattr(function, "func", function), "simstudy_batching", None)


def is_batched(function: object) -> bool:
    return _mark(function) == "arrays"


def is_raw(function: object) -> bool:
    return _mark(function) == "raw"
