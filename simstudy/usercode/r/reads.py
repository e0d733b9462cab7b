"""What an R function has been seen to read, as dependencies."""

import os
from collections.abc import Mapping
from typing import Any

from simstudy.study.streams import digest
from simstudy.usercode.dependencies import path_name, state_of, variable_entry


class Reads:
    def __init__(self) -> None:
        self._states: dict[str, str] = {}
        self._written: set[str] = set()

    def add(self, seen: Mapping[str, Any], home: str, folder: str) -> None:
        """From `news_of` in server/observe.R. `folder` is the R file's, and `home` the run's."""

        def named(kind: str) -> dict[str, str]:
            paths = map(os.path.abspath, seen.get(kind, ()))
            return {path_name(path, home, path.startswith(folder)): path for path in paths}

        self._written.update(named("written"))
        sourced = named("sourced")  # the fingerprint has what counts of these
        paths = {kind: named(kind) for kind in ("file", "exists", "folder")}
        paths["file"] = {n: p for n, p in paths["file"].items() if n not in sourced} | named("used")
        for kind, found in paths.items():
            for name, path in found.items():
                if f"{kind}:{name}" not in self._states:
                    self._states[f"{kind}:{name}"] = state_of(f"{kind}:{path}")
        for name in seen.get("variable", ()):
            self._states |= variable_entry(name)
        self._states |= {f"r:{name}": digest(text) for name, text in seen["versions"].items()}

    def found(self) -> dict[str, str]:
        """A file that the code itself writes, such as a log, is no input."""
        own = {f"{kind}:{name}" for name in self._written for kind in ("file", "exists")}
        return {key: state for key, state in self._states.items() if key not in own}
