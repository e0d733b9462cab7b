"""What one piece of code has read: itself, and through the modules that it shares with others."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import FrameType

from simstudy.study.invocation import user_path
from simstudy.usercode import packages
from simstudy.usercode.dependencies import path_name, state_of
from simstudy.usercode.mirror import here_if_sent, is_outside
from simstudy.usercode.packages import ABSENT
from simstudy.usercode.python import modules, syntax
from simstudy.usercode.python.modules import Imported
from simstudy.usercode.python.watching import callers

WRITTEN = "written"
_ON_PATHS = ("file", "exists", "folder", "pattern", "module", "import")


def state_from(home: str, key: str) -> str:
    """The state of a dependency that was named from `home`, wherever the code has since gone."""
    kind, _, name = key.partition(":")
    if kind not in _ON_PATHS:
        return state_of(key)
    return state_of(f"{kind}:{here_if_sent(str(Path(home, user_path(name))))}")


class Reads:
    def __init__(self, home: str) -> None:
        self.home = home
        self._own: dict[str, str] = {}
        self._states: dict[str, str] = {}
        self._databases: dict[str, int] = {}  # read or written: the time of change will tell
        self._outside: dict[str, str] = {}  # what a worker read in place of the copy it was sent
        self._packages: dict[str, dict[str, str]] = {}

    def name(self, path: str, nearby: bool = False) -> str:
        return path_name(path, self.home, nearby)

    def add_path(self, kind: str, path: str, frame: FrameType | None, nearby: bool) -> None:
        name = self.name(path, nearby)
        if kind != WRITTEN and is_outside(path):
            key = f"{kind.replace('database', 'file')}:"
            if key + name not in self._outside:
                self._outside[key + name] = state_of(key + str(Path(path).absolute()))
        if kind == WRITTEN:
            self.add(f"file:{name}", frame, WRITTEN)
        elif kind == "database":
            self._databases.setdefault(name, self._changed_at(name))
            self.add(f"file:{name}", frame)
        else:
            self.add(f"{kind}:{name}", frame)

    def add(self, key: str, frame: FrameType | None, state: str | None = None) -> None:
        """Count it for each line that is running, and for this code if it is not being imported."""
        if state is None:
            state = self._states.get(key) or state_from(self.home, key)
        self._states[key] = state
        for caller in callers(frame):
            if imported := modules.of_scope(caller.f_globals):
                _keep(imported.reads, key, state)
                imported.lines.setdefault(key, set()).add(caller.f_lineno)
                if imported.before and caller.f_code.co_name == "<module>":
                    return
        _keep(self._own, key, state)

    def gather(
        self, held: Iterable[Imported], lines: Mapping[str, frozenset[int]], keyed: Iterable[str]
    ) -> dict[str, str]:
        """`lines` are those whose reads the code can get at, in the files that its key covers."""
        found = dict(self._own)
        for imported in held:
            counted = lines.get(imported.path)
            for key, state in list(imported.reads.items()):
                if counted is None or state == WRITTEN or counted & imported.lines[key]:
                    _keep(found, key, state)
            if counted is None and imported.source:
                found[f"module:{self.name(imported.path, True)}"] = syntax.whole(imported.source)
        for path in lines:
            found.pop(f"module:{self.name(path, True)}", None)
        tidy = self._tidy(found, set(keyed))
        return tidy | {key: state for key, state in self._outside.items() if key in tidy}

    def _tidy(self, found: dict[str, str], keyed: set[str]) -> dict[str, str]:
        written = {key.partition(":")[2] for key, state in found.items() if state == WRITTEN}
        written |= {name for name, at in self._databases.items() if self._changed_at(name) != at}
        filled = {Path(name).parent.as_posix() for name in written}
        tidy: dict[str, str] = {}
        for key, state in found.items():
            kind, _, name = key.partition(":")
            if kind == "library":
                tidy |= {} if name in keyed else self._behind(name)
            elif kind == "exists" and f"file:{name}" in found:
                continue
            elif kind not in _ON_PATHS or not (
                name in written or (kind == "folder" and name in filled)
            ):
                tidy[key] = state
        return tidy

    def _behind(self, module: str) -> dict[str, str]:
        if module not in self._packages:
            found = packages.behind([module]).items()
            self._packages[module] = {f"package:{name}": known.state for name, known in found}
        return self._packages[module]

    def _changed_at(self, name: str) -> int:
        try:
            return os.stat(Path(self.home, user_path(name))).st_mtime_ns  # noqa: PTH116
        except OSError:
            return 0


def _keep(reads: dict[str, str], key: str, state: str) -> None:
    if key not in reads or state == WRITTEN:
        reads[key] = state


def still_hold(imported: Imported) -> bool:
    """Whether what a module has read, and so may hold, is as it was."""
    written = {key.partition(":")[2] for key, state in imported.reads.items() if state == WRITTEN}
    return all(
        state_from(imported.home, key) == state
        for key, state in imported.reads.items()
        if key.partition(":")[2] not in written
        and (state == ABSENT or not key.startswith(("library:", "module:")))
    )
