"""Words that read two ways, such as `no` and `010`, until it is known what takes them."""

import inspect
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from simstudy.study.code import Code

TRUTHS = {"yes": True, "on": True, "no": False, "off": False}
_NUMBER = re.compile(r"[-+]?(?:(\d[\d_]{0,99})|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|\.?inf)", re.I)
_AS_CONDITION = (
    r"(\b(if|elif|not|and|or)\b[ (!]*|bool\(){}\b(?! *([=!]=|%in%|(in|not|is)\b|[.\[(]))"
)


@dataclass(frozen=True, repr=False)
class Written:
    text: str
    value: bool | int | float

    def __repr__(self) -> str:
        return self.text


def number(text: str) -> int | float | None:
    """As people mean it: YAML 1.1 takes 1e-3 for text, 010 for eight and 1:30 for ninety."""
    if not (found := _NUMBER.fullmatch(text)):
        return None
    return int(text.replace("_", "")) if found[1] else float(text.lower().replace(".i", "i"))


def scalar(text: str) -> Any:
    """What a bare word stands for. It keeps its spelling, where its value would lose that."""
    word = text.lower()
    if word in ("true", "false", "null"):
        return None if word == "null" else word == "true"
    value = TRUTHS.get(word, number(text))
    if value is None:
        return text
    return value if str(value) == text else Written(text, value)


def plain(value: Any) -> Any:
    """With each such word read as YAML would."""
    if type(value) is dict:
        return {name: plain(item) for name, item in value.items()}
    if type(value) is list:
        return [plain(item) for item in value]
    return value.value if isinstance(value, Written) else value


def leaves(value: Any) -> list[Any]:
    if isinstance(value, dict | list | tuple):
        items = value.values() if isinstance(value, dict) else value
        return [leaf for item in items for leaf in leaves(item)]
    return [value]


def is_yes_or_no(value: Any) -> bool:
    return isinstance(value, Written) and isinstance(value.value, bool)


def takes_truth(
    code: Code, name: str, default: Any, hint: Any, values: Any, remarks: list[str]
) -> bool:
    """Whether yes and no among the `values` of this argument of the code are true and false.

    Its annotation or default decides, then the other values, then how its source uses it.
    """
    if hint in (bool, "bool", str, "str") or "Literal[" in str(hint):
        return hint in (bool, "bool")
    if isinstance(default, bool) or (type(default) is str and default != "auto"):
        return isinstance(default, bool)
    given = leaves(values)
    if not any(map(is_yes_or_no, given)) or any(isinstance(each, str) for each in given):
        return False
    source = _source(code)
    if re.search(_AS_CONDITION.format(re.escape(name)), source):
        return True
    if re.search(r"""["'](yes|no|on|off)["']""", source, re.IGNORECASE):
        return False
    remarks.append(f"{name} gets true and false for yes and no; put quotes round them for text.")
    return True


def _source(code: Code) -> str:
    with suppress(OSError):
        return Path(code.reference.rpartition(":")[0]).read_text("utf-8", "replace")
    with suppress(OSError, TypeError):
        return inspect.getsource(code.load())
    return ""


def read(value: Any, truth: bool, text: bool = False) -> Any:
    """For an argument to which yes and no are `truth`s or not, and numbers are `text` or not."""
    if type(value) is dict:
        return plain(value)
    if type(value) is list:
        return [read(item, truth, text) for item in value]
    if isinstance(value, Written):
        as_text = not truth if isinstance(value.value, bool) else text
        return value.text if as_text else value.value
    if isinstance(value, str):
        return TRUTHS.get(value.lower(), value) if truth else value
    return str(value) if text and type(value) in (int, float) else value


def takes_numerals(default: Any, annotation: Any) -> bool:
    """Whether 010 is a code to this argument. To one whose default is "auto", it is a number."""
    return annotation in (str, "str") or (type(default) is str and default.isdecimal())


def for_option(
    code: Code, name: str, argument: inspect.Parameter | None, value: Any, remarks: list[str]
) -> Any:
    """The value of an option, as that argument of the code should get it."""
    default, hint = (argument.default, argument.annotation) if argument else (None, None)
    return read(
        value, takes_truth(code, name, default, hint, value, remarks), takes_numerals(default, hint)
    )
