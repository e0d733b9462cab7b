"""From a name or an object to its `Code`."""

from typing import Any

from simstudy.study.code import Code
from simstudy.usercode.python.code import PythonCode


def from_reference(reference: str) -> Code:
    """`file.py:name`, `module:name` or `file.R:name`."""
    if reference.rpartition(":")[0].endswith((".R", ".r")):
        from simstudy.usercode.r import code

        return code.from_reference(reference)
    return PythonCode.of_reference(reference)


def from_object(value: Any) -> Code:
    return PythonCode.of_object(value)


def as_option(value: Any) -> Any:
    """A plain value as it is, and any other as a Code, which names it and takes it to workers."""
    return value if _is_plain(value) else from_object(value)


def _is_plain(value: Any) -> bool:
    if type(value) is dict:
        return _is_plain(list(value.items()))
    if type(value) in (list, tuple):
        return all(map(_is_plain, value))
    return value is None or type(value) in (bool, int, float, str)
