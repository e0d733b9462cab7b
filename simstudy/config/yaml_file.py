"""Read a YAML file as plain data: it runs nothing, and its size and nesting are bounded."""

import re
from pathlib import Path
from typing import Any

import yaml

from simstudy.config import limits, written
from simstudy.errors import InputError
from simstudy.files.text import read_text

_Base: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORD = "!word"  # a bare word that may be a number or a truth
_HINTS = {
    "\t": "; indent with spaces, not tabs",
    "${": '; within [] or {}, write "${...}" in quotes',
}


class _Loader(_Base):  # type: ignore[misc]
    def construct_mapping(self, node: Any, deep: bool = False) -> Any:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key {key.value!r} appears twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
                if key.tag == _WORD and key.value.lower() in written.TRUTHS:
                    key.tag = "tag:yaml.org,2002:str"
        return {written.plain(k): v for k, v in super().construct_mapping(node, deep).items()}


_Loader.yaml_implicit_resolvers = {
    first: [(tag, form) for tag, form in resolvers if tag.endswith(("null", "merge"))]
    for first, resolvers in _Base.yaml_implicit_resolvers.items()
}
_Loader.add_implicit_resolver(_WORD, re.compile(r"[-+.\w]+$"), list("-+.0123456789iItTfFyYnNoO"))
_Loader.add_constructor(_WORD, lambda _, node: written.scalar(node.value))
for _kind in ("timestamp", "binary", "set", "omap", "pairs"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_kind}", _Base.construct_undefined)


def read_yaml(path: Path) -> dict[str, Any]:
    if path.is_file():
        limits.within(path.stat().st_size, limits.YAML_BYTES, f"bytes in {path}")
    # Word processors and web pages leave no-break spaces, which YAML takes for letters.
    text = read_text(path).replace("\u00a0", " ")
    try:
        _check_size(text, path)
        documents = [found for found in yaml.load_all(text, _Loader) if found is not None]
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        typed = "".join(text.split("\n")[line : line + 1])
        hint = next((hint for mark, hint in _HINTS.items() if mark in typed), "")
        raise InputError(f"{path}, line {line + 1}: {error.problem}{hint}") from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, AttributeError, KeyError) as error:
        raise InputError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
    if len(documents) != 1 or not isinstance(documents[0], dict):
        raise InputError(f"{path} must hold one set of keys, such as design, grid and methods")
    return documents[0]


def _check_size(text: str, path: Path) -> None:
    """Count values and depth as if every alias were written out, without writing them out."""
    anchored: dict[str | None, tuple[int, int]] = {}
    open_nodes: list[list[Any]] = []  # anchor, the count at its start, the depth of what it holds
    count = 0
    for event in yaml.parse(text, _Loader):
        size, depth = 1, 0
        if isinstance(event, yaml.CollectionStartEvent):
            open_nodes.append([event.anchor, count, 0])
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start, inside = open_nodes.pop()
            size, depth = 0, inside + 1
            anchored[anchor] = (count - start, depth)
        elif isinstance(event, yaml.AliasEvent):
            if any(event.anchor == node[0] for node in open_nodes):
                raise InputError(f"{path}: the alias *{event.anchor} refers to itself")
            size, depth = anchored.get(event.anchor, (1, 0))
        count += size
        if open_nodes:
            open_nodes[-1][2] = max(open_nodes[-1][2], depth)
        limits.within(count, limits.YAML_VALUES, f"values in {path}, with its aliases written out")
        limits.within(len(open_nodes) + depth, limits.YAML_DEPTH, f"levels of nesting in {path}")
