"""Whose a module is, and where a user's modules are found."""

import ast
import os
import sys
from collections.abc import Mapping
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from simstudy.usercode.packages import is_installed, sites
from simstudy.usercode.python import syntax

ALIAS = "_simstudy_own_"  # before the name of a user's file that is named like another module


def is_users(scope: Mapping[str, Any]) -> bool:
    """Whether these globals are those of a user's file, script or notebook."""
    file = scope.get("__file__")
    if type(file) is str:
        return not is_installed(file)
    name = str(scope.get("__name__")).partition(".")[0]
    if name == "__main__":
        return True
    if name in sys.stdlib_module_names or name.startswith("namedtuple_"):
        return False
    spec = getattr(sys.modules.get(name), "__spec__", None)
    places = spec and (spec.submodule_search_locations or [spec.origin])
    return not any(place and is_installed(place) for place in places or ())


def is_users_module(name: str | None) -> bool:
    module = None if name == "__main__" else sys.modules.get(name or "")
    return is_users(getattr(module, "__dict__", {"__name__": name}))


def name_and_folders(file: Path) -> tuple[str, list[str]]:
    """The name under which Python would import a file, and the folders that it needs for that."""
    nodes = ast.walk(syntax.parse(file.read_bytes()))
    depth = max((node.level for node in nodes if isinstance(node, ast.ImportFrom)), default=0)
    parts, root = [] if file.stem == "__init__" else [file.stem.replace(".", "_")], file.parent
    while root.name and "." not in root.name and (depth > 0 or (root / "__init__.py").is_file()):
        parts, root, depth = [root.name, *parts], root.parent, depth - 1
    return ".".join(parts or [file.stem]), list(dict.fromkeys([str(file.parent), str(root)]))


def roots(files: Mapping[str, str]) -> list[str]:
    """The folders from which these modules, given as paths by name, are imported."""
    found = []
    for name, file in sorted(files.items()):
        above = Path(file).parents
        found.append(above[min(name.count(".") + file.endswith("__init__.py"), len(above) - 1)])
    return list(dict.fromkeys(map(str, found)))


def modules_in(folder: str) -> set[str]:
    try:
        with os.scandir(folder) as entries:
            return {
                entry.name.removesuffix(".py")
                for entry in entries
                if entry.name.endswith(".py")
                or (entry.is_dir() and os.path.isfile(f"{entry.path}/__init__.py"))  # noqa: PTH113
            }
    except OSError:
        return set()


def taken(names: set[str]) -> set[str]:
    """Those that are also the names of standard or installed modules."""
    folders = sites()
    specs = {name: PathFinder.find_spec(name, folders) for name in names}
    installed = {name for name, spec in specs.items() if spec and spec.origin}
    return installed | (names & {*sys.stdlib_module_names, "simstudy", "__main__"})
