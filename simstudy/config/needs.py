"""Check what a method asks to be told: facts of the draw, and parameters of the cell."""

import inspect
from collections.abc import Sequence
from typing import Any

from simstudy.config.entries import keywords
from simstudy.errors import InputError, unknown
from simstudy.study.design import Design
from simstudy.study.method import Method, is_estimator


def check_needs(method: Method, design: Design, facts: Sequence[str] | None) -> None:
    """`facts` are None if the design has not been tried."""
    for name in method.needs:
        known = list(dict.fromkeys([*(facts or ()), *design.parameters]))
        if facts is not None and name not in known:
            raise InputError(
                f"{method.name} needs {name!r}, which the design {design.name} does not give in "
                f"every cell; its facts are {', '.join(facts) or 'none'}, and its parameters "
                f"{', '.join(design.parameters) or 'none'}"
            )
        if name in method.options:
            raise InputError(f"{method.name} is given {name!r} both as an option and in needs")
        if (accepted := _accepted(method.code.load())) is not None and name not in accepted:
            raise unknown(f"argument in the needs of {method.name}:", name, accepted)


def _accepted(method: Any) -> list[str] | None:
    """Its keywords after the first, which is data; None if it takes any."""
    takes_self = is_estimator(method) and inspect.isclass(method)
    accepted = keywords(method.fit if is_estimator(method) else method)
    return None if accepted is None else [key for key in accepted if key != "rng"][1 + takes_self :]
